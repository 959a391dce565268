package records

import (
	"io"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

// MoveTo moves to a record, counted from 0, that is the current one or comes after it.
func (r *Table) MoveTo(row uint64) error {
	if row >= r.Count || row+1 < r.read {
		return decode.Invalid("row %d is not among those left of its %d %s", row, r.Count, r.What)
	}
	for r.read <= row {
		if err := r.Next(); err != nil {
			return err
		}
	}
	return nil
}

// AppendRecord adds the current record as the file has it: its bytes, or its words without the line's end.
// Packed lists need KeepsLists.
func (r *Table) AppendRecord(dst []byte) []byte {
	switch {
	case r.dropped != nil && r.ASCII:
		return r.appendKeptWords(dst)
	case r.dropped != nil && r.size > 0:
		return r.appendKeptBytes(dst, r.raw)
	case r.dropped != nil:
		return r.appendKeptBytes(dst, r.withLists)
	case r.ASCII:
		for i, word := range r.split {
			if i > 0 {
				dst = append(dst, ' ')
			}
			dst = append(dst, word...)
		}
		return dst
	case r.size > 0:
		return append(dst, r.raw...)
	}
	return append(dst, r.withLists...)
}

// Drop makes [Table.AppendRecord] leave out the properties whose names unwanted selects, and returns the others.
func (r *Table) Drop(unwanted func(name string) bool) (kept []Property) {
	dropped := make([]bool, len(r.Properties))
	for i, p := range r.Properties {
		if dropped[i] = unwanted(p.Name); dropped[i] {
			r.dropped = dropped
		} else {
			kept = append(kept, p)
		}
	}
	return kept
}

func (r *Table) appendKeptWords(dst []byte) []byte {
	words, start := r.split, len(dst)
	for i, p := range r.Properties {
		count := 1
		if p.isList() {
			length, _ := numeral.Parse(words[0]) // Next has checked it.
			count += int(length)
		}
		for _, word := range words[:count] {
			if r.dropped[i] {
				break
			}
			if len(dst) > start {
				dst = append(dst, ' ')
			}
			dst = append(dst, word...)
		}
		words = words[count:]
	}
	return dst
}

func (r *Table) appendKeptBytes(dst, record []byte) []byte {
	for i, p := range r.Properties {
		size := p.Size
		if p.isList() {
			size = p.Length.Size + int(p.Length.Float(record))*p.Size
		}
		if !r.dropped[i] {
			dst = append(dst, record[:size]...)
		}
		record = record[size:]
	}
	return dst
}

// Set changes a property of the current record, which has no lists.
func (r *Table) Set(field int, v Value) {
	if p := r.Properties[field]; r.ASCII {
		r.split[field] = p.appendText(nil, v)
	} else {
		copy(r.values[field], p.Append(nil, v))
	}
}

// HasLists reports whether any property is a list.
func (r *Table) HasLists() bool { return slices.ContainsFunc(r.Properties, Property.isList) }

// readList consumes the size bytes of a list's items, and stores them if KeepsLists is set.
func (r *Table) readList(size int) error {
	if !r.KeepsLists {
		_, err := r.Discard(size)
		return err
	}
	if int64(size) > r.left() {
		return io.ErrUnexpectedEOF
	}
	start := len(r.withLists)
	r.withLists = slices.Grow(r.withLists, size)[:start+size]
	_, err := io.ReadFull(r, r.withLists[start:])
	return err
}
