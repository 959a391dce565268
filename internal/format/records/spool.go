package records

import (
	"bufio"
	"bytes"
	"io"
	"os"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/tempdir"
)

// maxHeldBytes is how much a [Spool] keeps in memory.
const maxHeldBytes = 16 << 20

// Spool holds bytes to be read again: the latest in memory, and those before them in a temporary file.
type Spool struct {
	held    []byte
	file    *tempdir.File
	spilled int64
}

// spillIfFull moves the held bytes to the file once they are many.
func (s *Spool) spillIfFull() (err error) {
	if len(s.held) < maxHeldBytes {
		return nil
	}
	if s.file == nil {
		if s.file, err = tempdir.Create(); err != nil {
			return err
		}
	}
	if _, err := s.file.Write(s.held); err != nil {
		return tempdir.Unusable(os.TempDir(), err)
	}
	s.spilled += int64(len(s.held))
	s.held = s.held[:0]
	return nil
}

// Write adds bytes at the end.
func (s *Spool) Write(p []byte) (int, error) {
	s.held = append(s.held, p...)
	return len(p), s.spillIfFull()
}

// Reader yields the bytes from the first.
func (s *Spool) Reader() io.Reader {
	if s.file == nil {
		return bytes.NewReader(s.held)
	}
	return io.MultiReader(bufio.NewReaderSize(io.NewSectionReader(s.file, 0, s.spilled), decode.BlockSize), bytes.NewReader(s.held))
}

// Close releases the temporary file, if there is one.
func (s *Spool) Close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	s.file = nil
	return err
}
