package tree

import (
	"math"
	"slices"
)

// Fitted returns the items' own weights, with boxes that hold only the items that weigh anything. A search for
// a rank then passes over the others, however much space they fill. The first call computes the boxes.
func (t *Tree) Fitted() *Weights { return t.fitted.get(t, (*Tree).fitWeights) }

func (t *Tree) fitWeights() *Weights {
	if !t.weights.Weighted() || !slices.Contains(t.weights.leaves.Weights[:t.size], 0) {
		return t.weights
	}
	// This view of the same items holds the new boxes.
	view := &Tree{metric: t.metric, shape: t.shape, columns: t.columns, stride: t.stride, weights: t.weights, levels: make([]level, len(t.levels))}
	fitted := *t.weights
	fitted.levels = slices.Clone(fitted.levels)
	for i, own := range t.levels {
		view.levels[i] = level{boxes: make([]float64, len(own.boxes)), lowestRow: make([]int32, len(own.lowestRow))}
		fitted.levels[i].Boxes = view.levels[i].boxes
		for id := range int32(t.Width(i)) {
			if s := (Subtree{i, id}); fitted.OfSubtree(s) > 0 {
				view.fitBox(s)
			} else {
				view.describeMissing(s)
			}
		}
	}
	return &fitted
}

// fitBox sets a subtree's box to hold those of its parts that weigh anything.
func (t *Tree) fitBox(s Subtree) {
	for column := range t.columnCount() {
		lo, hi := math.Inf(1), math.Inf(-1)
		for i, weight := range t.weights.Parts(s) {
			switch {
			case weight == 0:
				// It is left out.
			case s.Level == 0:
				x := t.column(column)[int(s.First())+i]
				lo, hi = min(lo, x), max(hi, x)
			default:
				least, most := t.Extent(s.Child(int32(i)), column)
				lo, hi = min(lo, least), max(hi, most)
			}
		}
		side := t.side(s, column)
		side[0], side[FanOut] = lo, hi
	}
}
