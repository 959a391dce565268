package decode

import (
	"math"
)

// rowSource is a format that is read a row at a time.
type rowSource interface {
	// Next moves to the next row, or returns io.EOF.
	Next() error
	// Number returns a field of the row, or false if it holds none.
	Number(field int) (float64, bool)
	Text(field int) string
	// Place says where the row of a given number stands in the file.
	Place(row int) string
}

// rowBlock is how many rows a rowDecoder holds at once.
const rowBlock = 4096

// RowDecoder gathers the rows of a source into blocks.
type RowDecoder struct {
	Source rowSource
	// Count is the number of rows, if the file bears it out, or else 0.
	Count int

	block Batch
	// The block starts at row first, and the latest take was of its rows from to to-1.
	first, size, from, to int
	// err is what follows the block.
	err error
}

func (d *RowDecoder) Advance(chosen *Selection) (ready, expected int, err error) {
	if d.to == d.size && d.err == nil {
		if d.first+d.size == 0 {
			d.block = chosen.NewBatch()
		}
		d.block.Clear()
		d.first, d.size, d.to = d.first+d.size, 0, 0
		for limit := max(rowBlock/len(chosen.Coords), 1); d.size < limit && d.err == nil; {
			if d.err = d.addRow(chosen); d.err == nil {
				d.size++
			}
		}
	}
	if d.to == d.size {
		return 0, 0, d.err
	}
	return d.size - d.to, max(d.size, d.Count-d.first) - d.to, nil
}

func (d *RowDecoder) addRow(chosen *Selection) error {
	if err := d.Source.Next(); err != nil {
		return err
	}
	if bad := chosen.AddNumbers(&d.block, d.Source.Number); bad != NoField {
		return NotANumber(d.Source.Place(d.first+d.size), bad, d.Source.Text(bad))
	}
	for i, field := range chosen.Keep {
		d.block.Kept[i] = append(d.block.Kept[i], chosen.Legible(d.Source.Text(field)))
	}
	return nil
}

func (d *RowDecoder) Take(dst *Batch, n int) error {
	d.from, d.to = d.to, d.to+n
	dst.AppendRows(&d.block, d.from, d.to)
	return nil
}

func (d *RowDecoder) Place(i int) string { return d.Source.Place(d.first + d.from + i) }

// AddNumbers appends a row's chosen numbers. It returns the first field that
// holds none, or noField. Where bad rows are skipped, NaN marks them instead.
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
