package records

import (
	"fmt"
	"io"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

// Property is one value of a record, or a list of them.
type Property struct {
	Name string
	Scalar
	// Length, if its size is not 0, is the type of the count that a list starts with.
	Length Scalar
}

func (p Property) isList() bool { return p.Length.Size > 0 }

// Table reads so many records, each the given properties, as text lines or packed.
type Table struct {
	*File
	Properties []Property
	ASCII      bool
	Count      uint64
	What       string

	read uint64
	// firstLine is the line of the first record, from which others are named if no blank lines come between.
	firstLine int
	// size is that of a packed record without lists, or else 0.
	size   int
	values [][]byte
	split  [][]byte
	raw    []byte
}

// Start checks that the records can fit, and lays out their values.
func (r *Table) Start() error {
	r.values, r.firstLine = make([][]byte, len(r.Properties)), r.line+1
	least, fixed := 0, true
	for _, p := range r.Properties {
		if fixed = fixed && !p.isList(); p.isList() {
			least += p.Length.Size
		} else {
			least += p.Size
		}
	}
	r.raw = make([]byte, 0, 8*len(r.Properties))
	switch {
	case r.ASCII:
		// A digit and a blank for each value, but for the last.
		return r.CheckFits(r.Count, r.What, 2*len(r.Properties)-1)
	case fixed:
		r.size, r.raw = least, make([]byte, least)
		for i, offset := 0, 0; i < len(r.values); i++ {
			r.values[i], offset = r.raw[offset:], offset+r.Properties[i].Size
		}
	}
	return r.CheckFits(r.Count, r.What, least)
}

func (r *Table) Next() (err error) {
	if r.read == r.Count {
		return io.EOF
	}
	switch {
	case r.ASCII:
		err = r.nextLine()
	case r.size > 0:
		_, err = io.ReadFull(r, r.raw)
	default:
		err = r.nextWithLists()
	}
	if r.read++; err != nil {
		return decode.Truncated(err, fmt.Sprintf("number %d of its %d %s", r.read, r.Count, r.What))
	}
	return nil
}

func (r *Table) nextLine() (err error) {
	if r.split, err = r.words(r.split); err != nil {
		return err
	}
	at := 0
	for i, p := range r.Properties {
		if at >= len(r.split) {
			return decode.FaultAt(decode.LinePlace(r.line), "the line has fewer values than the header says")
		}
		if r.values[i], at = r.split[at], at+1; p.isList() {
			length, ok := numeral.Parse(r.values[i])
			if !ok || !(length >= 0 && length <= float64(len(r.split)-at)) {
				return decode.FaultAt(decode.LinePlace(r.line), "a list has a wrong length")
			}
			at += int(length)
		}
	}
	if at < len(r.split) {
		return decode.FaultAt(decode.LinePlace(r.line), "the line has more values than the header says")
	}
	return nil
}

func (r *Table) nextWithLists() error {
	for i, p := range r.Properties {
		size := p.Size
		if p.isList() {
			size = p.Length.Size
		}
		r.values[i] = r.raw[8*i : 8*i+size]
		if _, err := io.ReadFull(r, r.values[i]); err != nil {
			return err
		}
		if p.isList() {
			length := p.Length.Float(r.values[i])
			if !(length >= 0 && length < 1<<28) {
				return decode.Invalid("a list claims %v values", length)
			}
			if _, err := r.Discard(int(length) * p.Size); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Table) Number(field int) (float64, bool) {
	switch p := &r.Properties[field]; {
	case p.isList():
		return 0, false
	case r.ASCII:
		return numeral.Parse(r.values[field])
	default:
		return p.Float(r.values[field]), true
	}
}

func (r *Table) Text(field int) string {
	switch p := r.Properties[field]; {
	case p.isList():
		return "a list"
	case r.ASCII:
		return string(r.values[field])
	default:
		return p.Text(r.values[field])
	}
}

func (r *Table) Place(row int) string {
	if r.ASCII && r.firstLine+int(r.read)-1 == r.line {
		return decode.LinePlace(r.firstLine + row)
	}
	return fmt.Sprint("row ", row)
}

// Open starts on the records as the rows of the file.
func (r *Table) Open() (decode.Decoder, decode.Schema, error) {
	s := decode.Schema{Named: true, Empty: r.Count == 0, Rows: int64(r.Count)}
	for _, p := range r.Properties {
		s.Fields = append(s.Fields, decode.Field{Name: p.Name, Numeric: !p.isList()})
	}
	return decode.ByRows(r, s.Rows), s, r.Start()
}
