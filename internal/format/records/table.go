package records

import (
	"fmt"
	"io"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

const (
	// maxScalarSize is the size of the widest [Scalar].
	maxScalarSize = 8
	// maxListLength keeps a list's bytes, at maxScalarSize each, within a 32-bit int.
	maxListLength = 1 << 28
)

// Property is one value of a record, or a list of them.
type Property struct {
	Name string
	Scalar
	// Length, if its size is not 0, is the type of the count that a list starts with.
	Length Scalar
}

func (p Property) isList() bool { return p.Length.Size > 0 }

// Table reads Count records, each the given properties, as text lines or packed.
// It is a [decode.RowSource].
type Table struct {
	*File
	Properties []Property
	ASCII      bool
	Count      uint64
	// What names the records in messages, such as "points".
	What string
	// KeepsLists asks that packed lists be read, for [Table.AppendRecord], and not skipped.
	KeepsLists bool

	// dropped, unless nil, marks the properties that [Table.AppendRecord] leaves out.
	dropped []bool

	read uint64
	// firstLine is the line number of the first record. Those of later records follow from it, unless
	// there are blank lines.
	firstLine int
	// size is that of a packed record without lists, or else 0.
	size   int
	values [][]byte
	split  [][]byte
	raw    []byte
	// withLists holds a packed record that has lists, if they are kept.
	withLists []byte
}

// Start checks that the records can fit, and lays out their values.
func (r *Table) Start() error {
	r.values = make([][]byte, len(r.Properties))
	r.firstLine = r.line + 1
	least, fixed := 0, true
	for _, p := range r.Properties {
		if p.isList() {
			fixed = false
			least += p.Length.Size
		} else {
			least += p.Size
		}
	}
	r.raw = make([]byte, maxScalarSize*len(r.Properties))
	switch {
	case r.ASCII:
		// Each value takes at least a digit, and all but the last a blank too.
		return r.CheckFits(r.Count, r.What, 2*len(r.Properties)-1)
	case fixed:
		r.size, r.raw = least, make([]byte, least)
		offset := 0
		for i, p := range r.Properties {
			r.values[i] = r.raw[offset:]
			offset += p.Size
		}
	}
	return r.CheckFits(r.Count, r.What, least)
}

// Next moves to the next record, or returns io.EOF.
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
	r.read++
	if err != nil {
		return decode.Truncated(err, fmt.Sprintf("number %d of its %d %s", r.read, r.Count, r.What))
	}
	return nil
}

// Skip implements [decode.Skipper] for packed records without lists.
func (r *Table) Skip(n int64) int64 {
	if r.size == 0 {
		return 0
	}
	n = min(n, int64(r.Count))
	r.SkipBytes(n * int64(r.size))
	r.read = uint64(n)
	return n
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
		r.values[i] = r.split[at]
		at++
		if p.isList() {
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
	r.withLists = r.withLists[:0]
	for i, p := range r.Properties {
		size := p.Size
		if p.isList() {
			size = p.Length.Size
		}
		r.values[i] = r.raw[maxScalarSize*i:][:size]
		if _, err := io.ReadFull(r, r.values[i]); err != nil {
			return err
		}
		if r.KeepsLists {
			r.withLists = append(r.withLists, r.values[i]...)
		}
		if p.isList() {
			length := p.Length.Float(r.values[i])
			if !(length >= 0 && length < maxListLength) {
				return decode.Invalid("a list claims %v values", length)
			}
			if err := r.readList(int(length) * p.Size); err != nil {
				return err
			}
		}
	}
	return nil
}

// Number returns a property of the record, or false if it is no number.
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

// Bytes returns a property of a packed record as it is stored. They last until the next record.
func (r *Table) Bytes(field int) []byte { return r.values[field][:r.Properties[field].Size] }

// Text returns a property of the record as text.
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

// Place names a row by its line where that is known, and else by its number.
func (r *Table) Place(row int) string {
	if r.ASCII && r.firstLine+int(r.read)-1 == r.line {
		return decode.LinePlace(r.firstLine + row)
	}
	return decode.RowPlace(row)
}

// Open returns a decoder and a schema that present the records as the file's rows.
func (r *Table) Open() (decode.Decoder, decode.Schema, error) {
	s := decode.Schema{Named: true, Empty: r.Count == 0, Rows: int64(r.Count)}
	for _, p := range r.Properties {
		// A list has no one value to show, and a field named _ is padding.
		field := decode.Field{Name: p.Name, Numeric: !p.isList(), Type: p.FieldType(), Derived: p.isList() || p.Name == "_"}
		if p.isList() {
			field.Type = decode.Text
		} else if r.ASCII && p.Kind == 'f' {
			field.Type = decode.Float64 // Text may have more digits than its type.
		}
		s.Fields = append(s.Fields, field)
	}
	r.sample(s.Fields)
	return decode.ByRows(r, s.Rows), s, r.Start()
}
