// Package tree is the one search tree that every index shares.
//
// It is a k-d tree with eight children to a node and 32 items to a leaf, cut at
// exact ranks so that its shape follows from its size alone. It has no pointers:
// child c of node i is number 8i + c of the level below, and whatever is known
// about subtrees (boxes, lowest rows, a [Weights]) is one more array over those numbers.
//
// Searches compare keys, which are squared distances, and convert only their answers.
package tree

import (
	"math"
	"sync"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
)

const (
	fanOut   = kernel.Lanes
	leafSize = kernel.LeafSize
	// maxKey is above every item's key and below the key of padding.
	maxKey = math.MaxFloat64
	// maxReach is above the square root of every item's key, and has a finite square.
	maxReach = 1e153
	// noRow is above every row.
	noRow = math.MaxInt32
)

// None is the position of no item.
const None = -1

// Tree is an immutable set of items, each at a position. It is safe for concurrent use.
type Tree struct {
	unit   kernel.ISA
	metric *metric.Metric
	// dim is the number of axes of the embedded items.
	dim, size int
	shape     kernel.Shape
	// blur bounds the absolute error in the root of a key, where that is not a share of it.
	blur float64
	// columns holds coordinates as kernel.Leaves describes.
	columns []float64
	stride  int
	rows    []int32
	// given holds the coordinates as they were given, like columns. It is columns unless they were embedded.
	given []float64
	// radii holds the radii as they were given, or is nil.
	radii []float64
	// levels[0] has leaves for children, and the last level has one node.
	levels []level

	counts, weights *Weights

	byRow     func() []int32
	moments   func() moments
	searchers sync.Pool
}

// level describes the children of one level's nodes.
type level struct {
	// boxes is laid out as kernel.Level describes.
	boxes []float64
	// lowestRow is noRow for a missing child.
	lowestRow []int32
}

// child names a subtree by the level that describes it and its number there.
type child struct {
	level int
	id    int32
}

// capacity returns how many positions a child of the given level spans.
func capacity(level int) int { return leafSize << (3 * level) }

// holder returns the number of the level's child that spans a position.
func holder(level int, position int32) int32 { return position >> (5 + 3*level) }

// axes returns the number of columns: the coordinates, and then those of the shape.
func (t *Tree) axes() int { return t.dim + int(t.shape) }

func (t *Tree) top() int { return len(t.levels) - 1 }

// Len returns the number of items.
func (t *Tree) Len() int { return t.size }

// Counts returns the mass in which every item weighs 1.
func (t *Tree) Counts() *Weights { return t.counts }

// Weights returns the items' own mass, which is Counts if they have no weights.
func (t *Tree) Weights() *Weights { return t.weights }

// Row returns the row of the item at a position.
func (t *Tree) Row(position int32) int64 { return int64(t.rows[position]) }

// Radius returns the radius of the item at a position.
func (t *Tree) Radius(position int32) float64 {
	if t.radii == nil {
		return 0
	}
	return t.radii[position]
}

// Metric returns the metric that the items are measured in.
func (t *Tree) Metric() *metric.Metric { return t.metric }

// AppendPoint appends the coordinates of the item at a position.
func (t *Tree) AppendPoint(coords []float64, position int32) []float64 {
	for axis := range t.metric.Dim {
		coords = append(coords, t.given[axis*t.stride+int(position)])
	}
	return coords
}

// Bounds returns the corners of the smallest box that holds every item.
func (t *Tree) Bounds() (lo, hi []float64) {
	lo, hi = make([]float64, t.metric.Dim), make([]float64, t.metric.Dim)
	for axis := range lo {
		if t.metric.Embeds() {
			lo[axis], hi[axis] = t.unit.Extent(t.given[axis*t.stride:][:t.size])
		} else {
			lo[axis], hi[axis] = t.nodeExtent(t.top(), 0, axis)
		}
	}
	var centre []float64
	for position := int32(0); t.shape != kernel.Points && int(position) < t.size; position++ {
		centre = t.AppendPoint(centre[:0], position)
		t.metric.Enclose(lo, hi, centre, max(t.radii[position], 0))
	}
	return lo, hi
}

// extent returns where a child's minimum on an axis is kept; its maximum is fanOut further on.
func (t *Tree) extent(c child, axis int) []float64 {
	return t.levels[c.level].boxes[(int(c.id/fanOut)*t.axes()+axis)*2*fanOut+int(c.id%fanOut):]
}

func (t *Tree) nodeExtent(level int, node int32, axis int) (lo, hi float64) {
	box := t.extent(child{level, node * fanOut}, axis)
	lo, hi = box[0], box[fanOut]
	for c := 1; c < fanOut && t.levels[level].lowestRow[int(node)*fanOut+c] != noRow; c++ {
		lo, hi = min(lo, box[c]), max(hi, box[fanOut+c])
	}
	return lo, hi
}
