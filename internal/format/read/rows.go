package read

import (
	"math"
)

// rowSource is a format that is read a row at a time.
type rowSource interface {
	// next moves to the next row, or returns io.EOF.
	next() error
	// number returns a field of the row, or false if it holds none.
	number(field int) (float64, bool)
	text(field int) string
	// place says where the row of a given number stands in the file.
	place(row int) string
}

// rowBlock is how many rows a rowDecoder holds at once.
const rowBlock = 4096

// rowDecoder gathers the rows of a source into blocks.
type rowDecoder struct {
	source rowSource
	// count is the number of rows, if the file bears it out, or else 0.
	count int

	block Batch
	// The block starts at row first, and the latest take was of its rows from to to-1.
	first, size, from, to int
	// err is what follows the block.
	err error
}

func (d *rowDecoder) advance(chosen *selection) (ready, expected int, err error) {
	if d.to == d.size && d.err == nil {
		if d.first+d.size == 0 {
			d.block = chosen.newBatch()
		}
		d.block.clear()
		d.first, d.size, d.to = d.first+d.size, 0, 0
		for limit := max(rowBlock/len(chosen.coords), 1); d.size < limit && d.err == nil; {
			if d.err = d.addRow(chosen); d.err == nil {
				d.size++
			}
		}
	}
	if d.to == d.size {
		return 0, 0, d.err
	}
	return d.size - d.to, max(d.size, d.count-d.first) - d.to, nil
}

func (d *rowDecoder) addRow(chosen *selection) error {
	if err := d.source.next(); err != nil {
		return err
	}
	if bad := chosen.addNumbers(&d.block, d.source.number); bad != noField {
		return notANumber(d.source.place(d.first+d.size), bad, d.source.text(bad))
	}
	for i, field := range chosen.keep {
		d.block.Kept[i] = append(d.block.Kept[i], chosen.legible(d.source.text(field)))
	}
	return nil
}

func (d *rowDecoder) take(dst *Batch, n int) error {
	d.from, d.to = d.to, d.to+n
	dst.appendRows(&d.block, d.from, d.to)
	return nil
}

func (d *rowDecoder) place(i int) string { return d.source.place(d.first + d.from + i) }

// addNumbers appends a row's chosen numbers. It returns the first field that
// holds none, or noField. Where bad rows are skipped, NaN marks them instead.
func (s *selection) addNumbers(rows *Batch, number func(field int) (float64, bool)) (bad int) {
	bad = noField
	get := func(field int) float64 {
		x, ok := number(field)
		if ok {
			return x
		}
		if bad == noField && !s.skipInvalid {
			bad = field
		}
		return math.NaN()
	}
	for _, field := range s.coords {
		rows.Points.Coords = append(rows.Points.Coords, get(field))
	}
	if s.weight != noField {
		rows.Weights = append(rows.Weights, get(s.weight))
	}
	if s.radius != noField {
		rows.Radii = append(rows.Radii, get(s.radius))
	}
	return bad
}
