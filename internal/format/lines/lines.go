// Package lines reads text a line at a time, from a stream, for the formats that are not plain tables.
package lines

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/geohost/geohost/internal/format/decode"
)

// Reader yields lines that end in LF or CR LF, or in CR if the first line does.
type Reader struct {
	// Line is the number of the latest line, from 1.
	Line int
	// Transcript, unless nil, has each line appended to it, with a line feed.
	Transcript *[]byte

	scanner *bufio.Scanner
	lineEnd byte // 0 until the first line has ended
}

// NewReader starts at the first line of text.
func NewReader(text io.Reader) *Reader { return newReader(text, decode.BlockSize) }

// Of starts at the first line of an input, and numbers the lines as they are in its file.
func Of(in *decode.Input) *Reader {
	r := newReader(in.Reader, in.BufferSize())
	r.Line = in.LinesAbove
	return r
}

func newReader(text io.Reader, bufferSize int) *Reader {
	r := &Reader{scanner: bufio.NewScanner(text)}
	r.scanner.Buffer(make([]byte, bufferSize), decode.MaxLine+len("\r\n"))
	r.scanner.Split(r.split)
	return r
}

func (r *Reader) split(text []byte, atEOF bool) (advance int, line []byte, err error) {
	if r.lineEnd == 0 {
		switch end := bytes.IndexAny(text, "\r\n"); {
		case end < 0 || end+1 == len(text):
		case text[end] == '\r' && text[end+1] != '\n' && text[end+1] != '\r':
			r.lineEnd = '\r'
		default:
			r.lineEnd = '\n'
		}
	}
	if r.lineEnd == '\r' {
		if end := bytes.IndexByte(text, '\r'); end >= 0 {
			return end + 1, text[:end], nil
		}
	}
	return bufio.ScanLines(text, atEOF)
}

// Next returns the next line without its end, or io.EOF. It lasts until the next call.
func (r *Reader) Next() ([]byte, error) {
	scanned := r.scanner.Scan()
	switch err := r.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, decode.FaultAt(decode.LinePlace(r.Line+1), "%v", decode.ErrLongLine)
	case err != nil:
		return nil, err
	case !scanned:
		return nil, io.EOF
	}
	r.Line++
	if r.Transcript != nil {
		*r.Transcript = append(append(*r.Transcript, r.scanner.Bytes()...), '\n')
	}
	return r.scanner.Bytes(), nil
}

// NextFilled returns the next line that is neither blank nor a comment, trimmed.
func (r *Reader) NextFilled() ([]byte, error) {
	for {
		line, err := r.Next()
		line = bytes.TrimSpace(line)
		if err != nil || len(line) > 0 && line[0] != '#' && !bytes.HasPrefix(line, []byte("//")) {
			return line, err
		}
	}
}

// Fault returns an error that blames the latest line.
func (r *Reader) Fault(format string, args ...any) error {
	return decode.FaultAt(decode.LinePlace(r.Line), format, args...)
}

// Words appends the words of a line to words. It stops at one more than [decode.MaxFields].
func Words(words [][]byte, line []byte) [][]byte {
	for word := range bytes.FieldsSeq(line) {
		if len(words) > decode.MaxFields {
			break
		}
		words = append(words, word)
	}
	return words
}
