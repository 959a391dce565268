package launch

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/geohost/geohost/sdk"
)

// SpecError is a fault in one field of a [Spec]. It wraps [sdk.ErrInvalid].
type SpecError struct {
	// Field is "command", "dir" or "sha256", as a pipeline spells it.
	Field string
	Err   error
}

func (e *SpecError) Error() string { return e.Err.Error() }

// Unwrap returns e.Err.
func (e *SpecError) Unwrap() error { return e.Err }

func (s Spec) fault(field string, err error) error {
	return &SpecError{Field: field, Err: sdk.Errorf(sdk.ErrInvalid, "plugin %q: %w", s.Name, err)}
}

// Verify checks the folder, the program and the pin as [Start] does, and starts nothing.
// It returns the file that the pin covers, if there is a pin. Its error is a [*SpecError].
func (s Spec) Verify() (pinned string, err error) {
	_, pinned, err = s.resolve()
	return pinned, err
}

// resolve returns the absolute path of the executable, and the file that has the pinned digest.
func (s Spec) resolve() (program, pinned string, err error) {
	if err := s.checkDir(); err != nil {
		return "", "", s.fault("dir", err)
	}
	if program, err = s.program(); err != nil {
		return "", "", s.fault("command", err)
	}
	if s.SHA256 == "" {
		return program, "", nil
	}
	if pinned, err = s.checkPin(program); err != nil {
		return "", "", s.fault("sha256", err)
	}
	return program, pinned, nil
}

// checkDir is needed because starting a process in a bad folder gives an error that names the program.
func (s Spec) checkDir() error {
	if s.Dir == "" {
		return nil
	}
	// The final dot makes it fail for a file, and for a folder that may not be entered.
	_, err := os.Stat(s.Dir + string(filepath.Separator) + ".")
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("it cannot run in the folder %s: %w", s.Dir, failure.Err)
	}
	return err
}

func (s Spec) program() (path string, err error) {
	if len(s.Command) == 0 {
		return "", errors.New("its command is empty")
	}
	path = s.Command[0]
	if isPath(path) {
		if path, err = filepath.Abs(s.inDir(path)); err != nil {
			return "", err
		}
	}
	return exec.LookPath(path)
}

// isPath tells a program's path from a bare name, which is looked for on PATH.
func isPath(program string) bool { return filepath.Base(program) != program }

func (s Spec) inDir(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(s.Dir, path)
}
