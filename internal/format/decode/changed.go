package decode

import (
	"io/fs"
	"os"
)

// stamp is the state of a regular file before any of it was read. The zero value stands for any other input.
type stamp struct {
	file *os.File
	was  fs.FileInfo
}

func stampOf(source any) stamp {
	file, isFile := source.(*os.File)
	if !isFile {
		return stamp{}
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return stamp{}
	}
	return stamp{file, info}
}

// check fails if the file has been written to since. A write sets the file's time before it changes
// the bytes, so whatever was read before a check that passes belongs to the file as it was. It
// checks the open descriptor, so renaming another file over the path is not a change.
func (s stamp) check() error {
	if s.file == nil {
		return nil
	}
	now, err := s.file.Stat()
	if err == nil && (now.Size() != s.was.Size() || !now.ModTime().Equal(s.was.ModTime())) {
		return Invalid("it changed while it was being read")
	}
	return err
}

// CheckUnchanged fails if the input, or a sidecar, is a file that has been written to since it was opened.
func (in *Input) CheckUnchanged() error {
	for _, s := range in.stamps {
		if err := s.check(); err != nil {
			return err
		}
	}
	return nil
}
