package readtest

import (
	"bytes"
	"cmp"
	"errors"
	"os"
	"os/exec"
	"testing"
)

// missingModule is the status with which pythonPrelude exits when the script imports what is not installed.
const missingModule = 77

// pythonPrelude runs the script in its first argument, and leaves that script the other arguments.
const pythonPrelude = `
import sys
try:
    exec(sys.argv.pop(1))
except ModuleNotFoundError as error:
    print(error.name, end="", file=sys.stderr)
    sys.exit(77)
`

// Python runs a script under $PYTHON or python3, with args in sys.argv[1:], and returns what it prints.
// If Python or a module that the script imports is absent the test skips, or fails where CI is set.
func Python(t testing.TB, script string, args ...string) string {
	t.Helper()
	python := cmp.Or(os.Getenv("PYTHON"), "python3")
	if exec.Command(python, "-c", "").Run() != nil {
		absent(t, "Python is not installed")
	}
	var messages bytes.Buffer
	cmd := exec.Command(python, append([]string{"-c", pythonPrelude, script}, args...)...)
	cmd.Stderr = &messages
	printed, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == missingModule {
		absent(t, "Python lacks the module "+messages.String())
	}
	if err != nil {
		t.Fatalf("%s: %v\n%s", python, err, &messages)
	}
	return string(bytes.ReplaceAll(printed, []byte("\r\n"), []byte("\n")))
}
