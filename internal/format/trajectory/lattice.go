package trajectory

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
)

// roundingSkew is the largest part of an edge's length that may lie off its axis. A cell that was built from right
// angles has cos(90°) = 2^-54 there, and a few rotations leave some units of 2^-53; this allows 32 of them.
const roundingSkew = 0x1p-48

// Lattice is a simulation cell: three edges, along each of which space may repeat.
type Lattice struct {
	Edges    [3][3]float64
	Periodic [3]bool
}

// Box returns the period along x, y and z, with 0 for an open axis, or nil if all are open.
// Only the edges that repeat must lie along the axes.
func (l Lattice) Box() ([]float64, error) {
	if l.Periodic == [3]bool{} {
		return nil, nil
	}
	box := make([]float64, len(l.Edges))
	for i, edge := range l.Edges {
		if !l.Periodic[i] {
			continue
		}
		parts := []float64{math.Abs(edge[0]), math.Abs(edge[1]), math.Abs(edge[2])}
		length := slices.Max(parts)
		if !(length > 0 && length <= math.MaxFloat64) {
			return nil, decode.Invalid("its periodic cell has an edge of length %v", length)
		}
		axis := slices.Index(parts, length)
		parts[axis] = 0
		if slices.Max(parts) > roundingSkew*length || box[axis] != 0 {
			return nil, decode.Invalid("its periodic cell is skewed (triclinic) or rotated, and only a box along the axes can be measured")
		}
		box[axis] = length
	}
	return box, nil
}
