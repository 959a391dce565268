package decode

import (
	"cmp"
	"math"
	"slices"
)

// OddCell is a cell that was read as a number, but that a float64 may not stand for: it holds text, or NaN,
// or is too large for every whole number to be exact. An empty cell is not listed.
type OddCell struct {
	// At is the index of its value among a batch's coordinates.
	At   int
	Text string
}

// IsOrdinary reports whether a cell that reads as x needs no [OddCell].
func IsOrdinary(x float64) bool { return math.Abs(x) < 1<<53 }

// addDeferring is [Selection.AddNumbers] for a selection that defers its faults.
func (s *Selection) addDeferring(rows *Batch, number func(field int) (float64, bool), text func(field int) string) {
	for _, field := range s.Coords {
		x, ok := number(field)
		if !ok {
			x = math.NaN()
		}
		if !IsOrdinary(x) {
			if cell := text(field); cell != "" {
				rows.Odd = append(rows.Odd, OddCell{len(rows.Points.Coords), s.KeptText(cell)})
			}
		}
		rows.Points.Coords = append(rows.Points.Coords, x)
	}
}

// oddFrom returns the odd cells from an index of the coordinates on.
func (b *Batch) oddFrom(at int) []OddCell {
	first, _ := slices.BinarySearchFunc(b.Odd, at, func(cell OddCell, at int) int { return cmp.Compare(cell.At, at) })
	return b.Odd[first:]
}

// OddText returns the text of a coordinate's cell if that is odd, and otherwise "".
func (b *Batch) OddText(row, axis int) string {
	at := row*b.Points.Dim + axis
	if odd := b.oddFrom(at); len(odd) > 0 && odd[0].At == at {
		return odd[0].Text
	}
	return ""
}

// AppendCoords adds the coordinates of rows from to to-1 of src, with their odd cells.
func (b *Batch) AppendCoords(src *Batch, from, to int) {
	start, end := from*src.Points.Dim, to*src.Points.Dim
	for _, cell := range src.oddFrom(start) {
		if cell.At >= end {
			break
		}
		b.Odd = append(b.Odd, OddCell{cell.At - start + len(b.Points.Coords), cell.Text})
	}
	b.Points.Coords = append(b.Points.Coords, src.Points.Coords[start:end]...)
}
