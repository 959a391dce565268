package write

import (
	"errors"
	"fmt"
	"io"

	"github.com/geohost/geohost/internal/tempdir"
)

// sink is where an encoder's bytes go. Abort may follow Commit or itself.
type sink interface {
	io.Writer
	io.WriterAt
	Commit() error
	Abort()
}

// stream is a sink that cannot take back what it was given.
type stream struct{ io.Writer }

func (stream) WriteAt([]byte, int64) (int, error) { return 0, errors.ErrUnsupported }
func (stream) Commit() error                      { return nil }
func (stream) Abort()                             {}

// spool holds output in a temporary file, and passes it on at Commit.
type spool struct {
	*tempdir.File
	next sink
}

// newSpool takes charge of next, even when it fails.
func newSpool(next sink) (sink, error) {
	file, err := tempdir.Create()
	if err != nil {
		next.Abort()
		return nil, fmt.Errorf("spooling the output: %w", err)
	}
	return &spool{File: file, next: next}, nil
}

func (s *spool) Commit() error {
	if _, err := s.Seek(0, io.SeekStart); err != nil {
		return err
	}
	if _, err := io.Copy(s.next, s.File); err != nil {
		return err
	}
	return s.next.Commit()
}

func (s *spool) Abort() {
	_ = s.Close()
	s.next.Abort()
}
