// Command testreport runs "go test" with its arguments, and prints what that would, followed by the reasons for which
// tests were skipped. Go itself gives those only among the lines of every test that passed.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "go test:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	tests := exec.Command("go", append([]string{"test", "-json"}, args...)...)
	tests.Stderr = os.Stderr
	events, err := tests.StdoutPipe()
	if err != nil {
		return err
	}
	if err := tests.Start(); err != nil {
		return err
	}
	err = report(events, os.Stdout)
	_, _ = io.Copy(io.Discard, events) // After an error, the tests must not wait for a reader.
	return errors.Join(err, tests.Wait())
}
