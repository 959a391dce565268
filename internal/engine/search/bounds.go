package search

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// LowerBounds bounds, at each item, a function that changes no faster than the position does, such as
// the k-th distance. So one value of the function raises the bounds all around it, and its minimum is found from few values.
type LowerBounds struct {
	query
	// items is by position, and +Inf for an item that is left out.
	items []metric.Length
	// For each level and subtree, shared is a bound for all of its items,
	// and lowest is the greater of that and the least among its parts.
	shared, lowest [][]metric.Length
	// inflation is 1 plus twice the relative rounding of a value and of a length. A value less an inflated
	// length is thus still a bound if most of it cancels, and otherwise passes one by no more than that rounding.
	inflation metric.Length
	leaf      leafItems
}

var leftOut = metric.Length(math.Inf(1))

// NewLowerBounds takes over a bound for each position, which is +Inf for an item to leave out.
func NewLowerBounds(t *tree.Tree, items []metric.Length) *LowerBounds {
	padding := slices.Repeat([]metric.Length{leftOut}, t.Leaves()*tree.LeafSize-len(items))
	b := &LowerBounds{query: newQuery(t, t.Counts()), items: append(items, padding...)}
	b.inflation = 1 + 2*metric.KeyRounding + metric.Length(float64(t.Metric().Axes)*0x1p-51)
	subtrees := t.Leaves()
	for level := range t.Top() + 1 {
		b.shared = append(b.shared, make([]metric.Length, t.Width(level)))
		b.lowest = append(b.lowest, slices.Repeat([]metric.Length{leftOut}, t.Width(level)))
		for id := range int32(subtrees) {
			b.refresh(tree.Subtree{Level: level, ID: id})
		}
		subtrees = t.Width(level) / tree.FanOut
	}
	return b
}

// parts returns the bounds of a leaf's items, or of a node's children.
func (b *LowerBounds) parts(s tree.Subtree) []metric.Length {
	if s.Level == 0 {
		return b.items[s.First():][:tree.LeafSize]
	}
	return b.lowest[s.Level-1][int(s.ID)*tree.FanOut:][:tree.FanOut]
}

// lowestPart returns the first of a subtree's parts that has the lowest bound.
func (b *LowerBounds) lowestPart(s tree.Subtree) (index int32, bound metric.Length) {
	parts := b.parts(s)
	bound = parts[0]
	for i, other := range parts {
		if other < bound {
			index, bound = int32(i), other
		}
	}
	return index, bound
}

func (b *LowerBounds) refresh(s tree.Subtree) {
	_, bound := b.lowestPart(s)
	b.lowest[s.Level][s.ID] = max(b.shared[s.Level][s.ID], bound)
}

// Lowest returns an item with the lowest bound, and that bound. Some item must be left.
func (b *LowerBounds) Lowest() (position int32, bound metric.Length) {
	s := b.root()
	index, bound := b.lowestPart(s)
	for s.Level > 0 {
		s = s.Child(index)
		index, _ = b.lowestPart(s)
	}
	return s.First() + index, bound
}

// Remove leaves items out from now on.
func (b *LowerBounds) Remove(positions []int32) {
	for _, position := range positions {
		b.items[position] = leftOut
	}
	tree.EachAncestor(len(b.lowest), positions, b.refresh)
}

// Raise takes in the function's value at a point.
func (b *LowerBounds) Raise(point []float64, value metric.Length) {
	b.set(point, tree.None)
	_, lowest := b.lowestPart(b.root())
	// A subtree that is small beside the gain shares one bound, so the work does not grow with the items raised.
	b.raise(b.root(), value, (value-lowest)/2)
}

// raise visits a node's children, and opens those whose near and far lengths differ by more than spread.
func (b *LowerBounds) raise(node tree.Subtree, value, spread metric.Length) {
	var keys childKeys
	keys.measure(&b.query, node)
	for i := range int32(tree.FanOut) {
		child, near := node.Child(i), keys.near[i].Length()
		if !(value-near > b.lowest[child.Level][child.ID]) {
			continue
		}
		far := metric.Length(b.inflation * keys.far[i].Length())
		b.shared[child.Level][child.ID] = max(b.shared[child.Level][child.ID], value-far)
		switch {
		case far == 0 || near > 0 && far-near <= spread:
			// The shared bound is enough.
		case child.Level == 0:
			b.raiseLeaf(child.ID, value)
		default:
			b.raise(child, value, spread)
		}
		b.refresh(child)
	}
}

func (b *LowerBounds) raiseLeaf(leaf int32, value metric.Length) {
	gain := value - b.lowest[0][leaf]
	keys, positions := b.leaf.filter(&b.query, leaf, 0, min(gain.Key(), metric.MaxKey))
	for i, position := range positions {
		b.items[position] = max(b.items[position], value-metric.Length(b.inflation*keys[i].Length()))
	}
}
