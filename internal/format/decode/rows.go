package decode

import (
	"math"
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

// blockCoords is about how many coordinates a rowDecoder holds at once.
const blockCoords = 4096

// ByRows returns a decoder that gathers the rows of source into blocks.
// count is the number of rows, if the file bears it out, or else 0.
func ByRows(source RowSource, count int64) Decoder {
	return &rowDecoder{source: source, count: int(min(count, math.MaxInt32))}
}

type rowDecoder struct {
	source RowSource
	count  int

	block Batch
	// The block starts at row first, and the latest take was of its rows from to to-1.
	first, size, from, to int
	// err is what follows the block.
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

// refill replaces the block, all of which has been taken, with the next rows.
func (d *rowDecoder) refill(chosen *Selection) {
	d.first += d.size
	d.size, d.to = 0, 0
	if d.first == 0 {
		d.block = chosen.NewBatch()
	}
	d.block.Clear()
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
	if bad := chosen.AddNumbers(&d.block, d.source.Number); bad != NoField {
		return NotANumber(d.source.Place(d.first+d.size), bad, d.source.Text(bad))
	}
	for i, field := range chosen.Keep {
		d.block.Kept[i] = append(d.block.Kept[i], chosen.KeptText(d.source.Text(field)))
	}
	return nil
}

func (d *rowDecoder) Take(dst *Batch, n int) error {
	d.from, d.to = d.to, d.to+n
	dst.AppendRows(&d.block, d.from, d.to)
	return nil
}

func (d *rowDecoder) Place(i int) string { return d.source.Place(d.first + d.from + i) }

// AddNumbers appends a row's chosen numbers. It returns the first field that
// holds none, or NoField. Where bad rows are skipped, NaN marks them instead.
func (s *Selection) AddNumbers(rows *Batch, number func(field int) (float64, bool)) (bad int) {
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
