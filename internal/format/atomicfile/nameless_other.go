//go:build !linux

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
)

func createNameless(string, fs.FileMode) (*os.File, error) { return nil, errors.ErrUnsupported }

func giveName(*os.File, string) error { return errors.ErrUnsupported }
