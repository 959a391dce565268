package read

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"
)

// maxHeaderLines bounds the header of a point cloud.
const maxHeaderLines = 2 * maxFields

// cloud is a point-cloud file, whose size is known, read from start to end.
type cloud struct {
	*bufio.Reader
	file *io.SectionReader
	// line is the number of lines read.
	line int
}

func openCloud(in *input) (*cloud, error) {
	file, err := in.whole()
	return newCloud(file), err
}

// newCloud starts at the first byte of file.
func newCloud(file *io.SectionReader) *cloud {
	return &cloud{Reader: bufio.NewReaderSize(file, blockSize), file: file}
}

// left returns how many bytes are unread.
func (c *cloud) left() int64 {
	offset, _ := c.file.Seek(0, io.SeekCurrent) // It cannot fail on a section.
	return c.file.Size() - offset + int64(c.Buffered())
}

// claim refuses a count of things, each of at least so many bytes, that the rest of the file cannot hold.
func (c *cloud) claim(count uint64, what string, each int) error {
	if count > uint64(c.left())/uint64(max(each, 1)) {
		return invalid("it is truncated, or its header is wrong: %d %s do not fit in the %d bytes that follow", count, what, c.left())
	}
	return nil
}

// words returns those of the next line that has any. They last until the next read.
func (c *cloud) words(words [][]byte) ([][]byte, error) {
	for words = words[:0]; len(words) == 0; c.line++ {
		line, err := c.ReadSlice('\n')
		for err == bufio.ErrBufferFull && len(line) <= maxLine {
			var more []byte
			line = bytes.Clone(line)
			more, err = c.ReadSlice('\n')
			line = append(line, more...)
		}
		if len(line) > maxLine {
			return nil, faultAt(linePlace(c.line+1), errLongLine.Error())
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

// header passes each line's first word, in lower case, and its other words to take, until that says it was the last.
func (c *cloud) header(take func(keyword string, rest []string) (last bool, err error)) error {
	for c.line < maxHeaderLines {
		words, err := c.words(nil)
		if err != nil {
			return truncated(err, "its header")
		}
		var rest []string
		for _, word := range words[1:] {
			rest = append(rest, string(word))
		}
		if last, err := take(strings.ToLower(string(words[0])), rest); err != nil {
			return faultAt(linePlace(c.line), err.Error())
		} else if last {
			return nil
		}
	}
	return invalid("its header does not end")
}

// property is one value of a record, or a list of them.
type property struct {
	name string
	scalar
	// length, if its size is not 0, is the type of the count that a list starts with.
	length scalar
}

func (p property) isList() bool { return p.length.size > 0 }

// records reads so many records, each the given properties, as text lines or packed.
type records struct {
	*cloud
	properties []property
	ascii      bool
	count      uint64
	what       string

	read uint64
	// firstLine is the line of the first record, from which others are named if no blank lines come between.
	firstLine int
	// size is that of a packed record without lists, or else 0.
	size   int
	values [][]byte
	split  [][]byte
	raw    []byte
}

// start checks that the records can fit, and lays out their values.
func (r *records) start() error {
	r.values, r.firstLine = make([][]byte, len(r.properties)), r.line+1
	least, fixed := 0, true
	for _, p := range r.properties {
		if fixed = fixed && !p.isList(); p.isList() {
			least += p.length.size
		} else {
			least += p.size
		}
	}
	r.raw = make([]byte, 0, 8*len(r.properties))
	switch {
	case r.ascii:
		// A digit and a blank for each value, but for the last.
		return r.claim(r.count, r.what, 2*len(r.properties)-1)
	case fixed:
		r.size, r.raw = least, make([]byte, least)
		for i, offset := 0, 0; i < len(r.values); i++ {
			r.values[i], offset = r.raw[offset:], offset+r.properties[i].size
		}
	}
	return r.claim(r.count, r.what, least)
}

func (r *records) next() (err error) {
	if r.read == r.count {
		return io.EOF
	}
	switch {
	case r.ascii:
		err = r.nextLine()
	case r.size > 0:
		_, err = io.ReadFull(r, r.raw)
	default:
		err = r.nextWithLists()
	}
	if r.read++; err != nil {
		return truncated(err, fmt.Sprintf("number %d of its %d %s", r.read, r.count, r.what))
	}
	return nil
}

func (r *records) nextLine() (err error) {
	if r.split, err = r.words(r.split); err != nil {
		return err
	}
	at := 0
	for i, p := range r.properties {
		if at >= len(r.split) {
			return faultAt(linePlace(r.line), "the line has fewer values than the header says")
		}
		if r.values[i], at = r.split[at], at+1; p.isList() {
			length, ok := parseFloat(r.values[i])
			if !ok || !(length >= 0 && length <= float64(len(r.split)-at)) {
				return faultAt(linePlace(r.line), "a list has a wrong length")
			}
			at += int(length)
		}
	}
	if at < len(r.split) {
		return faultAt(linePlace(r.line), "the line has more values than the header says")
	}
	return nil
}

func (r *records) nextWithLists() error {
	for i, p := range r.properties {
		size := p.size
		if p.isList() {
			size = p.length.size
		}
		r.values[i] = r.raw[8*i : 8*i+size]
		if _, err := io.ReadFull(r, r.values[i]); err != nil {
			return err
		}
		if p.isList() {
			length := p.length.float(r.values[i])
			if !(length >= 0 && length < 1<<28) {
				return invalid("a list claims %v values", length)
			}
			if _, err := r.Discard(int(length) * p.size); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *records) number(field int) (float64, bool) {
	switch p := &r.properties[field]; {
	case p.isList():
		return 0, false
	case r.ascii:
		return parseFloat(r.values[field])
	default:
		return p.float(r.values[field]), true
	}
}

func (r *records) text(field int) string {
	switch p := r.properties[field]; {
	case p.isList():
		return "a list"
	case r.ascii:
		return string(r.values[field])
	default:
		return p.text(r.values[field])
	}
}

func (r *records) place(row int) string {
	if r.ascii && r.firstLine+int(r.read)-1 == r.line {
		return linePlace(r.firstLine + row)
	}
	return fmt.Sprint("row ", row)
}

// open starts on the records as the rows of the file.
func (r *records) open() (decoder, schema, error) {
	s := schema{named: true, empty: r.count == 0, rows: int64(r.count)}
	for _, p := range r.properties {
		s.fields = append(s.fields, field{name: p.name, numeric: !p.isList()})
	}
	return &rowDecoder{source: r, count: int(min(r.count, 1<<31-1))}, s, r.start()
}
