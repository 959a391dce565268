package kernel

import "math"

// The group kernels search for several nearby queries at once, one in each lane, in float32. Their keys are
// called rough, as they only choose which items are worth measuring exactly. Package search derives the margin.

const (
	// MaxGroupAxes is the most axes that a group may have. The fewest is 2.
	MaxGroupAxes = 3
	// MaxKept is the most candidates that a group can keep for each query.
	MaxKept = 64
	// NumberMask covers the low bits of a candidate, which hold its number in place of the end of its rough key.
	NumberMask = 1<<11 - 1
	// NoCandidate is above every candidate whose key has not overflowed. It is the greatest finite float32.
	NoCandidate = 0x7f7fffff
	// BoundRatio is the factor of a bound, as [ISA.Keep] describes.
	BoundRatio = 1 + 0x1p-13

	// noChild is the rank of a child that is not to be visited.
	noChild = math.MaxUint32
	// fewKept is how many candidates are kept by insertion. More are kept by merging, in blocks of Lanes.
	fewKept = 2
)

// Vector has the bits of a float32 for each lane. Those that are not negative order as their bits do.
type Vector [Lanes]uint32

// Group is the state of a search for [Lanes] queries in open Euclidean space. Assembly reads it by offset.
type Group struct {
	// Queries holds, for each axis, the queries' coordinates less the centre's.
	Queries [MaxGroupAxes][Lanes]float32
	// Bounds holds a finite rough key for each query, above which it needs nothing.
	Bounds Vector
	// Floors holds the part of each bound that is not a share of a key.
	Floors [Lanes]float32
	// Candidates holds the items of the leaf that was measured last.
	Candidates [LeafSize]Vector
	// Best holds each query's least candidates in ascending order, and Dropped the least that did not fit.
	// Candidates that were above the bound when they came may be missing from both.
	Best    [MaxKept]Vector
	Dropped Vector
	// Items is scratch space for a leaf's coordinates less the centre's.
	Items [MaxGroupAxes][LeafSize]float32

	Centre [MaxGroupAxes]float64
	Axes   int
	// Number is that of the first item of the leaf that is being measured.
	Number uint32
}

// Children describes the children of one node to a group.
type Children struct {
	// Near holds, for each query, the least rough key in each child's box.
	Near [Lanes]Vector
	// Ranks holds each child's sum of Near, with the child's index in its low bits.
	Ranks Vector
	// Least is the least rank of a child that some query needs.
	Least uint32
}

// Kept returns how many of [Group.Best] are in use in a search for the k nearest.
func Kept(k int) int {
	if k <= fewKept {
		return fewKept
	}
	return (k + Lanes - 1) &^ (Lanes - 1)
}

// MeasureChildren describes the children of a node, whose level holds points.
func (isa ISA) MeasureChildren(g *Group, level *Level, node int32, c *Children) {
	boxes := level.Boxes[int(node)*g.Axes*2*Lanes:]
	switch {
	case hasNEON && isa == NEON && g.Axes == 2:
		measureChildren2NEON(g, at(boxes), c)
	case hasNEON && isa == NEON:
		measureChildren3NEON(g, at(boxes), c)
	case !vectorized || isa == Portable:
		measureChildrenGo(g, boxes, c)
	case g.Axes == 2:
		measureChildren2AVX2(g, at(boxes), c)
	default:
		measureChildren3AVX2(g, at(boxes), c)
	}
}

// NextChild returns the child of least rank that is within some query's bound and has not been returned before.
func (isa ISA) NextChild(g *Group, c *Children) (child int32, ok bool) {
	switch {
	case hasNEON && isa == NEON:
		pickChildNEON(g, c)
	case !vectorized || isa == Portable:
		pickChildGo(g, c)
	default:
		pickChildAVX2(g, c)
	}
	child = int32(c.Least % Lanes)
	c.Ranks[child] = noChild
	return child, c.Least != noChild
}

// MeasureLeaf sets the group's candidates to the points of a leaf, numbered from first on. Padding is above [NoCandidate].
func (isa ISA) MeasureLeaf(g *Group, leaves *Leaves, leaf int32, first uint32) {
	g.Number = first
	columns := leaves.Columns[int(leaf)*LeafSize:]
	switch {
	case hasNEON && isa == NEON && g.Axes == 2:
		measureLeaf2NEON(g, at(columns), 8*leaves.Stride)
	case hasNEON && isa == NEON:
		measureLeaf3NEON(g, at(columns), 8*leaves.Stride)
	case !vectorized || isa == Portable:
		measureLeafGo(g, columns, leaves.Stride)
	case g.Axes == 2:
		measureLeaf2AVX2(g, at(columns), 8*leaves.Stride)
	default:
		measureLeaf3AVX2(g, at(columns), 8*leaves.Stride)
	}
}

// Keep merges the group's candidates into the first [Kept] of its best. It then lowers each bound to
// (k-th best + floor) * [BoundRatio], with the bits of [NumberMask] set both in the k-th best and in the result.
func (isa ISA) Keep(g *Group, k int) {
	switch {
	case hasNEON && isa == NEON && k <= fewKept:
		keepFewNEON(g, &g.Best[k-1])
	case hasNEON && isa == NEON:
		keepManyNEON(g, &g.Best[k-1], &g.Best[Kept(k)-Lanes])
	case !vectorized || isa == Portable:
		keepGo(g, k)
	case k <= fewKept:
		keepFewAVX2(g, &g.Best[k-1])
	default:
		keepManyAVX2(g, &g.Best[k-1], &g.Best[Kept(k)-Lanes])
	}
}

// Bound returns the bound that [ISA.Keep] finds for a lane whose k-th best is a given candidate.
func (g *Group) Bound(lane int, candidate uint32) uint32 {
	bound := (math.Float32frombits(candidate|NumberMask) + g.Floors[lane]) * BoundRatio
	return math.Float32bits(bound) | NumberMask
}
