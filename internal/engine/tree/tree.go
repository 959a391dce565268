// Package tree is the one search tree that every index shares. Package search answers queries from it.
//
// It is a k-d tree with eight children to a node and 32 items to a leaf, cut at
// exact ranks so that its shape follows from its size alone. It has no pointers:
// child c of subtree i is number 8i + c of the level below, and whatever is known
// about subtrees (boxes, lowest rows, [Weights]) is one more array over those numbers.
//
// An item's position is its place in the leaves, and its row is the number that users know it by.
package tree

import (
	"math"
	"sync"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
)

const (
	// FanOut is the number of children of a node.
	FanOut = kernel.Lanes
	// LeafSize is the number of items in a leaf.
	LeafSize = kernel.LeafSize
	// MaxLevels is enough for 2^31 items, as 32 * 8^9 = 2^32.
	MaxLevels = 9
	// None is the position of no item.
	None = -1
	// NoRow is above every row. It is the lowest row of a subtree that does not exist.
	NoRow = math.MaxInt32

	fanOutBits, leafSizeBits = 3, 5
)

// Subtree names a leaf, which is of level 0, or a node. The root is number 0 of the level above [Tree.Top].
type Subtree struct {
	Level int
	ID    int32
}

// Ancestor returns the number of the subtree of a level that spans a position.
func Ancestor(level int, position int32) int32 { return position >> (leafSizeBits + fanOutBits*level) }

// Child returns one of a node's children.
func (s Subtree) Child(i int32) Subtree { return Subtree{s.Level - 1, s.ID*FanOut + i} }

// First returns the first position that a subtree spans.
func (s Subtree) First() int32 { return s.ID << (leafSizeBits + fanOutBits*s.Level) }

// Spans reports whether a position, which may be [None], lies in the subtree.
func (s Subtree) Spans(position int32) bool {
	return position != None && Ancestor(s.Level, position) == s.ID
}

// Tree is an immutable set of items. It is safe for concurrent use.
type Tree struct {
	isa    kernel.ISA
	metric *metric.Metric
	shape  metric.Shape
	size   int
	// lengthError bounds the part of a computed length's error that is not a share of the length.
	lengthError metric.Length

	// columns holds the embedded coordinates, and then the columns of the shape, as kernel.Leaves describes.
	columns []float64
	stride  int
	rows    []int32
	rowSpan int64
	// given holds the coordinates as they were given, laid out like columns. It is columns unless they were embedded.
	given []float64
	// shifts, unless nil, lets given be columns in a periodic box: see metric.Metric.Shifts.
	shifts []float64
	// radii holds the radii as they were given, or is nil.
	radii []float64
	// levels[0] describes the leaves, and the last level the root's children.
	levels []level

	counts, weights *Weights
	// separated tells that no leaf's items lie inside another's box. A build makes it so, but a file is not trusted to.
	separated bool

	*derived
}

// derived is what a tree works out on first use. It is apart so that a tree can be copied.
type derived struct {
	byRow       lazy[[]int32]
	moments     lazy[*Moments]
	fitted      lazy[*Weights]
	lowRows     lazy[*LowRows]
	highestRows lazy[[][]int32]
}

// lazy is a value that is derived from a tree when it is first needed. Unlike [sync.OnceValue], it costs a tiny tree no allocations.
type lazy[T any] struct {
	once  sync.Once
	value T
}

func (l *lazy[T]) get(t *Tree, derive func(*Tree) T) T {
	l.once.Do(func() { l.value = derive(t) })
	return l.value
}

// level describes the subtrees of one level. Their number is padded to a multiple of FanOut.
type level struct {
	// boxes is laid out as kernel.Level describes.
	boxes     []float64
	lowestRow []int32
}

func newTree(m *metric.Metric, shape metric.Shape, size int, isa kernel.ISA) *Tree {
	t := &Tree{isa: isa, metric: m, shape: shape, size: size, derived: new(derived)}
	// An odd number of cache lines keeps the columns out of each other's cache sets.
	t.stride = t.Leaves()*LeafSize + kernel.Slack + kernel.Lanes
	return t
}

// Len returns the number of items.
func (t *Tree) Len() int { return t.size }

// Leaves returns the number of leaves.
func (t *Tree) Leaves() int { return (t.size + LeafSize - 1) / LeafSize }

// Top returns the level of the root's children.
func (t *Tree) Top() int { return len(t.levels) - 1 }

// Width returns how many subtrees a level has room for, those that do not exist included.
func (t *Tree) Width(level int) int { return len(t.levels[level].lowestRow) }

// ISA returns the instruction set that the tree's searches run on.
func (t *Tree) ISA() kernel.ISA { return t.isa }

// Metric returns the metric that the items are measured in.
func (t *Tree) Metric() *metric.Metric { return t.metric }

// Shape returns what the items are.
func (t *Tree) Shape() metric.Shape { return t.shape }

// LengthError bounds the part of the error in a length to an item that is not a share of that length.
func (t *Tree) LengthError() metric.Length { return t.lengthError }

// Counts returns the weights in which every item weighs 1.
func (t *Tree) Counts() *Weights { return t.counts }

// Weights returns the items' own weights, which are Counts if they have none.
func (t *Tree) Weights() *Weights { return t.weights }

// Row returns the row of the item at a position.
func (t *Tree) Row(position int32) int64 { return int64(t.rows[position]) }

// LowestRow returns the lowest row in a subtree, or [NoRow] if the subtree does not exist.
func (t *Tree) LowestRow(s Subtree) int32 { return t.levels[s.Level].lowestRow[s.ID] }

// End returns the position after the last item of a leaf.
func (t *Tree) End(leaf Subtree) int32 { return int32(min(int(leaf.First())+LeafSize, t.size)) }

// AppendPositions appends the positions of a subtree's items.
func (t *Tree) AppendPositions(positions []int32, s Subtree) []int32 {
	for i := range int32(t.counts.OfSubtree(s)) {
		positions = append(positions, s.First()+i)
	}
	return positions
}

// Coordinates returns the embedded coordinates on an axis, by position. The caller must not change them.
func (t *Tree) Coordinates(axis int) []float64 { return t.column(axis) }

// Interior reports whether an item is a point so far inside its leaf's box that the key to any item of another leaf is above 0.
func (t *Tree) Interior(position int32) bool {
	if !t.separated || t.shape != metric.Points {
		return false
	}
	sides := t.side(Subtree{ID: Ancestor(0, position)}, 0)
	for axis := range t.metric.Axes {
		x, side := t.columns[axis*t.stride+int(position)], sides[axis*2*FanOut:]
		if x-side[0] < float64(metric.MinLength) || side[FanOut]-x < float64(metric.MinLength) {
			return false
		}
	}
	return true
}

// Key returns the key from a probe's query to the item at a position.
func (t *Tree) Key(probe *kernel.Probe, position int32) metric.Key {
	return probe.Key(t.columns[position:], t.stride)
}

// Radius returns the radius of the item at a position.
func (t *Tree) Radius(position int32) float64 {
	if t.radii == nil {
		return 0
	}
	return t.radii[position]
}

// Extent returns the least and the greatest value of a column in a subtree.
func (t *Tree) Extent(s Subtree, column int) (lo, hi float64) {
	side := t.side(s, column)
	return side[0], side[FanOut]
}

// WholeExtent returns the least and the greatest value of a column.
func (t *Tree) WholeExtent(column int) (lo, hi float64) { return t.childrenExtent(t.root(), column) }

// side returns where a subtree's minimum in a column is kept. Its maximum is FanOut further on.
func (t *Tree) side(s Subtree, column int) []float64 {
	parent, child := int(s.ID/FanOut), int(s.ID%FanOut)
	return t.levels[s.Level].boxes[(parent*t.columnCount()+column)*2*FanOut+child:]
}

// childrenExtent returns a node's extent from those of its children.
func (t *Tree) childrenExtent(node Subtree, column int) (lo, hi float64) {
	sides := t.side(node.Child(0), column)
	lo, hi = sides[0], sides[FanOut]
	for i := int32(1); i < FanOut && t.LowestRow(node.Child(i)) != NoRow; i++ {
		lo, hi = min(lo, sides[i]), max(hi, sides[FanOut+i])
	}
	return lo, hi
}

func (t *Tree) root() Subtree { return Subtree{Level: len(t.levels)} }

// columnCount counts the embedded coordinates and the columns of the shape.
func (t *Tree) columnCount() int { return t.metric.Axes + int(t.shape) }

func (t *Tree) column(i int) []float64 { return t.columns[i*t.stride : (i+1)*t.stride] }

// padding returns what a column holds after the last item, which makes the keys there +Inf.
func (t *Tree) padding(column int) float64 {
	if column < t.metric.Axes {
		return math.Inf(1)
	}
	return t.shape.Padding(column - t.metric.Axes)
}
