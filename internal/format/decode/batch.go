package decode

import (
	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/sdk"
)

// Batch is a run of consecutive rows.
type Batch struct {
	// Items holds the rows. Nil Rows means First, First+1 and so on.
	sdk.Items
	First int64
	// Kept has one column of text for each of [Selection.Keep]. A cell may be [Null].
	Kept []sdk.Strings
	// Odd lists cells in ascending order, and only under [Selection.DefersFaults].
	Odd []OddCell
	// Values holds further columns that package read was asked for by name. Decoders leave it alone.
	Values sdk.Table
}

// trustedCoords is the most coordinates that are allocated at once on the strength of an estimate.
const trustedCoords = 1 << 23

// estimateStep is the factor by which room grows towards a large estimate.
const estimateStep = 16

// CapacityFor returns the capacity, in rows, that the batch should grow to, or 0 if it already has
// room for need rows. expected is an estimate of the final number.
//
// A large estimate is approached in steps of estimateStep, so an allocation stays in
// proportion to the rows really read, and only a small part of them is copied.
func (b *Batch) CapacityFor(need, expected int) int {
	dim := b.Points.Dim
	if need*dim <= cap(b.Points.Coords) {
		return 0
	}
	for expected > max(2*estimateStep*need, trustedCoords/dim) {
		expected /= estimateStep
	}
	return max(need, expected, b.Len()+b.Len()/2)
}

// Grow reallocates the columns with capacity for the given number of rows. Nothing else may refer
// to the old columns.
func (b *Batch) Grow(rows int) {
	b.Points.Coords = withCapacity(b.Points.Coords, rows*b.Points.Dim)
	b.Weights, b.Radii = withCapacity(b.Weights, rows), withCapacity(b.Radii, rows)
	for i, column := range b.Kept {
		if column != nil {
			b.Kept[i] = append(bulk.Make[string](rows)[:0], column...)
		}
	}
}

// withCapacity leaves nil as it is. Unlike slices.Grow, it does not touch the spare memory.
func withCapacity(s []float64, capacity int) []float64 {
	if s == nil {
		return nil
	}
	return bulk.Regrow(s, capacity)
}

// AppendRows adds rows from to to-1 of src, which has the same columns.
func (b *Batch) AppendRows(src *Batch, from, to int) {
	b.AppendCoords(src, from, to)
	if b.Weights != nil {
		b.Weights = append(b.Weights, src.Weights[from:to]...)
	}
	if b.Radii != nil {
		b.Radii = append(b.Radii, src.Radii[from:to]...)
	}
	for i := range b.Kept {
		b.Kept[i] = append(b.Kept[i], src.Kept[i][from:to]...)
	}
}

// Clear drops the rows and keeps their memory.
func (b *Batch) Clear() {
	b.Points.Coords, b.Weights, b.Radii = b.Points.Coords[:0], b.Weights[:0], b.Radii[:0]
	b.Odd = b.Odd[:0]
	for i := range b.Kept {
		b.Kept[i] = b.Kept[i][:0]
	}
}

// Reset drops the rows, and makes room for n new ones.
func (b *Batch) Reset(n int) {
	b.Clear()
	if rows := b.CapacityFor(n, n); rows > 0 {
		b.Grow(rows)
	}
}
