package kernel

import (
	"math/bits"

	"github.com/geohost/geohost/internal/metric"
)

// This file holds the portable loops for the commonest case: points in open Euclidean space, on two or
// three axes. Each key is summed in a register, in axis order. The loops over all of a node's children
// or a leaf's items index arrays of fixed size, so they check no bounds, and they do not branch.

// isPlainPoints reports whether the loops of this file apply to the band. They do
// in a periodic box too, if every seam is beyond the band, as it is for most queries.
func (p *Probe) isPlainPoints() bool {
	for i := range p.Seams {
		if least := p.Seams[i].Least; least <= p.Lo || least <= p.Hi {
			return false
		}
	}
	return p.Norm == metric.L2 && p.Shape == metric.Points && (len(p.Query) == 2 || len(p.Query) == 3)
}

// Where the minima and maxima of a node's children start, within its boxes.
const (
	minX = iota * Lanes
	maxX
	minY
	maxY
	minZ
	maxZ
)

// plainNearKeys sets the least key of each child of a node. Bit c of above tells that child c's is above a limit.
func plainNearKeys(query, boxes []float64, node int32, limit int64, near *[Lanes]float64) (above uint32) {
	_ = near[0] // This takes the check for nil out of the loops.
	x, y := query[0], query[1]
	if len(query) == 2 {
		b := (*[4 * Lanes]float64)(boxes[int(node)*4*Lanes:])
		for c := Lanes - 1; c >= 0; c-- {
			key := nearSquare(x, b[minX+c], b[maxX+c]) + nearSquare(y, b[minY+c], b[maxY+c])
			near[c], above = key, pushLess(above, limit, ordinal(key))
		}
		return above
	}
	z := query[2]
	b := (*[6 * Lanes]float64)(boxes[int(node)*6*Lanes:])
	for c := Lanes - 1; c >= 0; c-- {
		key := nearSquare(x, b[minX+c], b[maxX+c]) + nearSquare(y, b[minY+c], b[maxY+c]) + nearSquare(z, b[minZ+c], b[maxZ+c])
		near[c], above = key, pushLess(above, limit, ordinal(key))
	}
	return above
}

// plainFarKey returns the greatest key of child c of a node.
func plainFarKey(query, boxes []float64, node int32, c uint) float64 {
	c %= Lanes // This spares the checks of bounds.
	x, y := query[0], query[1]
	if len(query) == 2 {
		b := (*[4 * Lanes]float64)(boxes[int(node)*4*Lanes:])
		return farSquare(x, b[minX+c], b[maxX+c]) + farSquare(y, b[minY+c], b[maxY+c])
	}
	z := query[2]
	b := (*[6 * Lanes]float64)(boxes[int(node)*6*Lanes:])
	return farSquare(x, b[minX+c], b[maxX+c]) + farSquare(y, b[minY+c], b[maxY+c]) + farSquare(z, b[minZ+c], b[maxZ+c])
}

// maskNodes is how many nodes' children fit in a mask of 64 bits.
const maskNodes = 64 / Lanes

// filterPlainBoxes is filterBoxesGo in two passes. The first drops the children that are wholly above
// the band, which for a small k is nearly all. Only the rest need their far keys and weights.
func filterPlainBoxes(p *Probe, level *Level, nodes, open []int32) (n int, below float64, tied bool) {
	var sum laneSum
	var nearKeys [maskNodes][Lanes]float64
	band, ties := p.ordinalBand(), 0
	for len(nodes) > 0 {
		run := nodes[:min(len(nodes), maskNodes)]
		nodes = nodes[len(run):]
		var remaining uint64
		for i, node := range run {
			above := plainNearKeys(p.Query, level.Boxes, node, max(band.lo, band.hi), &nearKeys[i])
			remaining |= uint64(^uint8(above)) << (i * Lanes)
		}
		for ; remaining != 0; remaining &= remaining - 1 {
			index := uint(bits.TrailingZeros64(remaining))
			i, c := index/Lanes, index%Lanes
			far := ordinal(plainFarKey(p.Query, level.Boxes, run[i], c))
			near, child := ordinal(nearKeys[i][c]), run[i]*Lanes+int32(c)
			sum[c] += when(far < band.lo, level.Weights[child])
			opened := bit(far >= band.lo) & bit(near <= band.hi)
			ties |= opened & bit(near == far)
			open[n] = child
			n += opened
		}
	}
	return n, sum.fold(), ties != 0
}

// plainLeafKeys is leafKeys. It compares each key while that is still in a register.
func plainLeafKeys(query []float64, leaves *Leaves, first int, band ordinalBand, keys *[LeafSize]float64) (s sides) {
	_ = keys[0] // This takes the check for nil out of the loops.
	x, y := query[0], query[1]
	xs, ys := leaves.column(0, first), leaves.column(1, first)
	if len(query) == 2 {
		for i := LeafSize - 1; i >= 0; i-- {
			key := square(xs[i]-x) + square(ys[i]-y)
			keys[i], s = key, sides{pushLess(s.under, ordinal(key), band.lo), pushLess(s.above, band.hi, ordinal(key))}
		}
		return s
	}
	z, zs := query[2], leaves.column(2, first)
	for i := LeafSize - 1; i >= 0; i-- {
		key := square(xs[i]-x) + square(ys[i]-y) + square(zs[i]-z)
		keys[i], s = key, sides{pushLess(s.under, ordinal(key), band.lo), pushLess(s.above, band.hi, ordinal(key))}
	}
	return s
}
