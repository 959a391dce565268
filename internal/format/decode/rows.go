package decode

import (
	"math"
	"slices"
)

// RowSource is a format that is read a row at a time.
type RowSource interface {
	// Next moves to the next row, or returns io.EOF.
	Next() error
	// Number returns a field of the row, or false if it holds none.
	Number(field int) (float64, bool)
	// Text returns a field of the row as it is kept, or shown in a message.
	Text(field int) string
	// Place says where the row of a given number stands in the file.
	Place(row int) string
}

// RowOmitter is a [RowSource] whose format marks some rows as no part of the data.
type RowOmitter interface {
	// Omits reports whether the current row is one of them, and what to call them in the plural.
	Omits() (omitted bool, what string)
}

// blockCoords is about how many coordinates a rowDecoder holds at once.
const blockCoords = 4096

// ByRows returns a decoder that gathers the rows of source into blocks. count is the number of rows
// if the file states a plausible one, and otherwise 0. The decoder is an [Omitter], which omits
// nothing unless source is a [RowOmitter].
func ByRows(source RowSource, count int64) Decoder {
	omitter, _ := source.(RowOmitter)
	return &rowDecoder{source: source, omitter: omitter, count: int(min(count, math.MaxInt32))}
}

type rowDecoder struct {
	source RowSource
	count  int

	omitter RowOmitter // or nil
	// omitted holds the ascending indices of the block's omitted rows, and what is their name.
	omitted []int
	what    string

	block Batch
	// The block holds size rows, starting at row first of the file. The latest Take covered its rows
	// [from, to).
	first, size, from, to int
	// err is the error, or io.EOF, to return once the block has been taken.
	err error
}

func (d *rowDecoder) Advance(chosen *Selection) (ready, expected int, err error) {
	if d.to == d.size && d.err == nil {
		d.refill(chosen)
	}
	if d.to == d.size {
		return 0, 0, d.err
	}
	return d.size - d.to, max(d.size, d.count-d.first) - d.to, nil
}

func (d *rowDecoder) Skip(n int64) int64 {
	skipped := Skip(d.source, n)
	d.first = int(skipped)
	return skipped
}

// refill replaces the block, all of which has been taken, with the next rows.
func (d *rowDecoder) refill(chosen *Selection) {
	if d.size == 0 { // Only the first call finds the size 0.
		d.block = chosen.NewBatch()
	}
	d.first += d.size
	d.size, d.to = 0, 0
	d.block.Clear()
	d.omitted = d.omitted[:0]
	limit := max(blockCoords/len(chosen.Coords), 1)
	for d.size < limit {
		if d.err = d.addRow(chosen); d.err != nil {
			return
		}
		d.size++
	}
}

func (d *rowDecoder) addRow(chosen *Selection) error {
	if err := d.source.Next(); err != nil {
		return err
	}
	omitted := d.noteOmission()
	if bad := chosen.AddNumbers(&d.block, d.source.Number, d.source.Text); bad != NoField && !omitted {
		return NotANumber(d.source.Place(d.first+d.size), bad, d.source.Text(bad))
	}
	for i, field := range chosen.Keep {
		d.block.Kept[i] = append(d.block.Kept[i], d.keptText(chosen, field))
	}
	return nil
}

func (d *rowDecoder) keptText(chosen *Selection, field int) string {
	text := d.source.Text(field)
	if text != "" {
		return chosen.KeptText(text)
	}
	if nulls, ok := d.source.(NullReporter); ok && nulls.IsNullText(field) {
		return Null
	}
	return ""
}

// noteOmission records whether the source omits its current row.
func (d *rowDecoder) noteOmission() bool {
	if d.omitter == nil {
		return false
	}
	omitted, what := d.omitter.Omits()
	if omitted {
		d.omitted, d.what = append(d.omitted, d.size), what
	}
	return omitted
}

func (d *rowDecoder) Omitted() (rows []int, what string) {
	first, _ := slices.BinarySearch(d.omitted, d.from)
	end, _ := slices.BinarySearch(d.omitted, d.to)
	for _, row := range d.omitted[first:end] {
		rows = append(rows, row-d.from)
	}
	return rows, d.what
}

func (d *rowDecoder) Take(dst *Batch, n int) error {
	d.from, d.to = d.to, d.to+n
	dst.AppendRows(&d.block, d.from, d.to)
	return nil
}

func (d *rowDecoder) Place(i int) string { return d.source.Place(d.first + d.from + i) }

// AddNumbers appends a row's chosen numbers. It returns the first field that
// holds none, or NoField. Where bad rows are skipped, NaN marks them instead.
// text gives a field's cell, and is called only under [Selection.DefersFaults].
func (s *Selection) AddNumbers(rows *Batch, number func(field int) (float64, bool), text func(field int) string) (bad int) {
	if s.DefersFaults {
		s.addDeferring(rows, number, text)
		return NoField
	}
	bad = NoField
	get := func(field int) float64 {
		x, ok := number(field)
		if ok {
			return x
		}
		if bad == NoField && !s.SkipInvalid {
			bad = field
		}
		return math.NaN()
	}
	for _, field := range s.Coords {
		rows.Points.Coords = append(rows.Points.Coords, get(field))
	}
	if s.Weight != NoField {
		rows.Weights = append(rows.Weights, get(s.Weight))
	}
	if s.Radius != NoField {
		rows.Radii = append(rows.Radii, get(s.Radius))
	}
	return bad
}
