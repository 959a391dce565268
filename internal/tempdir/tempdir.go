// Package tempdir uses the temporary folder, and names the setting to change when it cannot.
package tempdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
)

// File is a temporary file that is gone once it is closed.
type File struct {
	*os.File
	// linked tells that the file still has a name, as not every system can remove an open file.
	linked bool
}

// Create makes a new file in the temporary folder. Where the system allows it, the file loses
// its name at once, so that even a killed process leaves nothing behind.
func Create() (*File, error) {
	file, err := os.CreateTemp("", "geohost-*")
	if err != nil {
		return nil, Unusable(os.TempDir(), err)
	}
	return &File{File: file, linked: os.Remove(file.Name()) != nil}, nil
}

// Close closes the file and removes it.
func (f *File) Close() error {
	err := f.File.Close()
	if f.linked {
		f.linked = false
		err = errors.Join(err, os.Remove(f.Name()))
	}
	return err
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
