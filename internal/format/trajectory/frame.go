// Package trajectory holds what the formats of molecular simulation share: frames, and periodic lattices.
package trajectory

import (
	"bytes"
	"fmt"
	"io"
	"strconv"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lines"
	"github.com/geohost/geohost/internal/setting"
)

// Header is what a format writes above the atoms of each frame.
type Header interface {
	// Starts reports whether a line is the first of a header.
	Starts(line []byte) bool
	// Parse reads the header whose first line is given, forgets any earlier one, and returns the number of atoms.
	Parse(first []byte, rest *lines.Reader) (atoms int64, err error)
}

// Frame yields the lines of one frame's atoms. It never goes back, so it works on a stream.
type Frame struct {
	// Atoms is how many the header announces.
	Atoms  int64
	text   *lines.Reader
	header Header
	read   int64
	// chosen is true if the user selected this frame. Only then may other frames follow it.
	chosen bool
}

// Seek reads up to the atoms of frame number want, and leaves its header in header.
// If want is nil, the first frame must turn out to be the only one.
func Seek(text *lines.Reader, header Header, want *int) (*Frame, error) {
	if want != nil && *want < 0 {
		return nil, decode.Invalid("%s counts from 0, so it cannot be %d", setting.Frame.Heading(), *want)
	}
	for number := 0; ; number++ {
		frame, err := start(text, header, number)
		switch {
		case err == io.EOF:
			return nil, decode.Invalid("it has no frame %d: %s counts from 0, and its last is %d", *want, setting.Frame, number-1)
		case err != nil:
			return nil, err
		case want == nil || *want == number:
			frame.chosen = want != nil
			return frame, nil
		}
		if err := frame.skipRest(); err != nil {
			return nil, err
		}
	}
}

// start reads the header of the frame of that number, which comes next. It returns io.EOF if the file ends after an earlier frame.
func start(text *lines.Reader, header Header, number int) (*Frame, error) {
	first, err := text.NextFilled()
	switch {
	case err == io.EOF && number > 0:
		return nil, err
	case err != nil:
		return nil, decode.Truncated(err, "its header")
	case !header.Starts(first):
		return nil, text.Fault("frame %d should start here, but the line is %q", number, decode.Clip(string(first)))
	}
	frame := &Frame{text: text, header: header}
	if frame.Atoms, err = header.Parse(first, text); err != nil {
		return nil, decode.Truncated(err, fmt.Sprintf("the header of frame %d", number))
	}
	return frame, nil
}

// skipRest passes over the atoms that have not been read.
func (f *Frame) skipRest() error {
	for f.read < f.Atoms {
		if _, err := f.Next(); err != nil {
			return err
		}
	}
	return nil
}

// Next returns the line of the next atom, or io.EOF. It must not be called again after an error.
func (f *Frame) Next() ([]byte, error) {
	if f.read == f.Atoms {
		return nil, f.end()
	}
	line, err := f.text.NextFilled()
	if err != nil {
		return nil, decode.Truncated(err, fmt.Sprintf("a frame, after %d of its %d atoms", f.read, f.Atoms))
	}
	if f.header.Starts(line) {
		return nil, f.text.Fault("a new frame starts after %d of the %d atoms of the one before", f.read, f.Atoms)
	}
	f.read++
	return line, nil
}

// end returns io.EOF if the frame was selected or ends the file, and otherwise an error about what
// follows it.
func (f *Frame) end() error {
	if f.chosen {
		return io.EOF
	}
	line, err := f.text.NextFilled()
	switch {
	case err != nil:
		return err
	case f.header.Starts(line):
		return decode.Invalid("it holds several frames: choose one with %s, which counts from 0, or take each in turn with %s", setting.Frame, setting.By.To("frame"))
	}
	return f.text.Fault("more follows the %d atoms that the header announces: correct that number, or give %s to read just those", f.Atoms, setting.Frame.To("0"))
}

// Count parses a line that holds only a number of atoms or points.
func Count(line []byte) (int64, bool) {
	line = bytes.TrimSpace(line)
	if bytes.ContainsFunc(line, func(r rune) bool { return r < '0' || r > '9' }) {
		return 0, false
	}
	count, err := strconv.ParseInt(string(line), 10, 64)
	return count, err == nil
}
