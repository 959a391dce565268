package tree

import (
	"math"

	"github.com/geohost/geohost/internal/metric"
)

// This file gives back the coordinates as users gave them, which embedding may have changed.

// AppendPoint appends the coordinates of the item at a position, as they were given.
func (t *Tree) AppendPoint(coords []float64, position int32) []float64 {
	for axis := range t.metric.Dim {
		coords = append(coords, t.coordinate(axis, position))
	}
	return coords
}

// HasPoints reports whether the items at positions from to to-1 are stored with the coordinates that byRow has for their rows.
func (t *Tree) HasPoints(from, to int, byRow []float64) bool {
	dim, rows := t.metric.Dim, t.rows[from:to]
	for axis := range dim {
		column := t.given[axis*t.stride+from:][:len(rows)]
		for i, row := range rows {
			if column[i] != byRow[int(row)*dim+axis] {
				return false
			}
		}
	}
	return true
}

// coordinate returns one coordinate of an item, as it was given.
func (t *Tree) coordinate(axis int, position int32) float64 {
	x := t.given[axis*t.stride+int(position)]
	if t.shifts != nil && x < 0 {
		return x + t.shifts[axis]
	}
	return x
}

// keepsCopy reports whether given is a copy of the coordinates, beside the columns.
func (t *Tree) keepsCopy() bool { return t.metric.Embeds() && t.shifts == nil }

// givenExtent returns the least and the greatest coordinate that was given on an axis.
func (t *Tree) givenExtent(axis int) (lo, hi float64) {
	switch {
	case t.keepsCopy():
		return t.isa.Extent(t.given[axis*t.stride:][:t.size])
	case t.shifts == nil:
		return t.childrenExtent(t.root(), axis)
	}
	lo, hi = math.Inf(1), math.Inf(-1)
	for id := range int32(t.Leaves()) {
		leaf := Subtree{ID: id}
		least, most := t.Extent(leaf, axis)
		switch {
		case least >= 0:
			lo, hi = min(lo, least), max(hi, most)
		case most < 0:
			lo, hi = min(lo, least+t.shifts[axis]), max(hi, most+t.shifts[axis])
		default:
			for position := leaf.First(); position < t.End(leaf); position++ {
				lo, hi = min(lo, t.coordinate(axis, position)), max(hi, t.coordinate(axis, position))
			}
		}
	}
	return lo, hi
}

// Bounds returns the corners of the smallest box that holds every item, in the coordinates that were given.
func (t *Tree) Bounds() (lo, hi []float64) {
	lo, hi = make([]float64, t.metric.Dim), make([]float64, t.metric.Dim)
	for axis := range lo {
		lo[axis], hi[axis] = t.givenExtent(axis)
	}
	if t.shape == metric.Points {
		return lo, hi
	}
	var centre []float64
	for position := range int32(t.size) {
		centre = t.AppendPoint(centre[:0], position)
		t.metric.Enclose(lo, hi, centre, max(t.radii[position], 0))
	}
	return lo, hi
}
