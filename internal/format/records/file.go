// Package records reads and writes what the binary and point-cloud formats share: typed numbers,
// headers of keywords, and runs of records with the same properties.
package records

import (
	"bufio"
	"bytes"
	"io"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// maxHeaderLines bounds the header of a point cloud.
const maxHeaderLines = 2 * decode.MaxFields

// File is a point-cloud file, whose size is known, read from start to end.
type File struct {
	*bufio.Reader
	// Section gives random access to the same bytes.
	Section *io.SectionReader
	// line is the number of lines read.
	line int
}

// Open starts at the first byte of an input that has not been read.
func Open(in *decode.Input) (*File, error) {
	file, err := in.RandomAccess()
	return NewFile(file), err
}

// NewFile starts at the first byte of file.
func NewFile(file *io.SectionReader) *File {
	return &File{Reader: bufio.NewReaderSize(file, decode.BlockSize), Section: file}
}

// left returns how many bytes are unread.
func (f *File) left() int64 {
	offset, _ := f.Section.Seek(0, io.SeekCurrent) // It cannot fail on a section.
	return f.Section.Size() - offset + int64(f.Buffered())
}

// SkipBytes skips n bytes without reading them.
func (f *File) SkipBytes(n int64) {
	_, _ = f.Section.Seek(n-int64(f.Buffered()), io.SeekCurrent) // It fails only before the start.
	f.Reset(f.Section)
}

// CheckFits returns an error if count items, of at least each bytes apiece, cannot fit in the rest
// of the file. what names the items in the message.
func (f *File) CheckFits(count uint64, what string, each int) error {
	if count > uint64(f.left())/uint64(max(each, 1)) {
		return decode.Invalid("it is truncated, or its header is wrong: %d %s do not fit in the %d bytes that follow", count, what, f.left())
	}
	return nil
}

// words returns the words of the next line that has any, reusing the given slice. They last until the next read.
func (f *File) words(words [][]byte) ([][]byte, error) {
	for words = words[:0]; len(words) == 0; f.line++ {
		line, err := f.ReadSlice('\n')
		for err == bufio.ErrBufferFull && len(line) <= decode.MaxLine {
			var more []byte
			line = bytes.Clone(line)
			more, err = f.ReadSlice('\n')
			line = append(line, more...)
		}
		if len(line) > decode.MaxLine {
			return nil, decode.FaultAt(decode.LinePlace(f.line+1), "%v", decode.ErrLongLine)
		}
		if err != nil && (err != io.EOF || len(line) == 0) {
			return nil, err
		}
		for word := range bytes.FieldsSeq(bytes.TrimPrefix(line, []byte("\ufeff"))) {
			words = append(words, word)
		}
	}
	return words, nil
}

// Header reads a header of keyword lines. It calls take with each line's first word, in lower case,
// and its other words, until take reports the last line.
func (f *File) Header(take func(keyword string, rest []string) (last bool, err error)) error {
	for f.line < maxHeaderLines {
		words, err := f.words(nil)
		if err != nil {
			return decode.Truncated(err, "its header")
		}
		var rest []string
		for _, word := range words[1:] {
			rest = append(rest, string(word))
		}
		last, err := take(strings.ToLower(string(words[0])), rest)
		if err != nil {
			return decode.FaultAt(decode.LinePlace(f.line), "%v", err)
		}
		if last {
			return nil
		}
	}
	return decode.Invalid("its header does not end")
}
