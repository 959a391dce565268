// Package tempdir uses the temporary folder, and names the setting to change when it cannot.
package tempdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
)

// Create makes a new file in the temporary folder. The caller removes it.
func Create() (*os.File, error) {
	file, err := os.CreateTemp("", "geohost-*")
	if err != nil {
		return nil, Unusable(os.TempDir(), err)
	}
	return file, nil
}

// Unusable restates the failure to make something in the temporary folder dir.
func Unusable(dir string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err // Its path has a random name that the user never chose.
	}
	variable := "TMPDIR"
	if runtime.GOOS == "windows" {
		variable = "TMP"
	}
	// The cause is not wrapped, so that no caller takes a missing folder for a missing input.
	return fmt.Errorf("the temporary folder %s cannot be used (%v); set %s to a folder that you can write to", dir, err, variable)
}
