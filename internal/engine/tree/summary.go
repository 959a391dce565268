package tree

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
)

// summarize derives all that is known about subtrees from the arranged items.
// weights is by position and padded with 0, or nil.
func (t *Tree) summarize(ctx context.Context, weights []float64) error {
	for subtrees := t.Leaves(); len(t.levels) == 0 || subtrees > 1; subtrees = t.Width(t.Top()) / FanOut {
		if err := t.addLevel(ctx, subtrees); err != nil {
			return err
		}
	}
	t.lengthError = metric.MinLength + t.ballError()
	t.counts = t.newWeights(nil)
	t.weights = t.counts
	if weights != nil {
		t.weights = t.newWeights(weights)
	}
	return nil
}

// addLevel describes so many subtrees, on top of the levels that there are.
func (t *Tree) addLevel(ctx context.Context, subtrees int) error {
	parents := (subtrees + FanOut - 1) / FanOut
	t.levels = append(t.levels, level{
		boxes:     bulk.Make[float64](parents * t.columnCount() * 2 * FanOut),
		lowestRow: make([]int32, parents*FanOut),
	})
	return parallel.Spans(ctx, parents*FanOut, taskSize/LeafSize, func(from, to int) error {
		for id := from; id < to; id++ {
			switch s := (Subtree{t.Top(), int32(id)}); {
			case id >= subtrees:
				t.describeMissing(s)
			case s.Level == 0:
				t.describeLeaf(s)
			default:
				t.describeNode(s)
			}
		}
		return nil
	})
}

// describeMissing gives a subtree that does not exist a box whose keys are +Inf.
func (t *Tree) describeMissing(s Subtree) {
	for column := range t.columnCount() {
		side := t.side(s, column)
		side[0], side[FanOut] = t.padding(column), t.padding(column)
		if column < t.metric.Axes {
			side[FanOut] = math.Inf(-1)
		}
	}
	t.levels[s.Level].lowestRow[s.ID] = NoRow
}

func (t *Tree) describeLeaf(leaf Subtree) {
	from, to := leaf.First(), t.End(leaf)
	for column := range t.columnCount() {
		side := t.side(leaf, column)
		side[0], side[FanOut] = t.isa.Extent(t.column(column)[from:to])
	}
	t.levels[0].lowestRow[leaf.ID] = slices.Min(t.rows[from:to])
}

func (t *Tree) describeNode(node Subtree) {
	for column := range t.columnCount() {
		side := t.side(node, column)
		side[0], side[FanOut] = t.childrenExtent(node, column)
	}
	t.levels[node.Level].lowestRow[node.ID] = slices.Min(t.levels[node.Level-1].lowestRow[node.ID*FanOut:][:FanOut])
}

// ballError bounds the absolute error in a length to a ball, which is a difference of two lengths
// that may be far longer. Each has a relative error under (axes/2 + 2) * 2^-53, and an argument by the
// triangle inequality takes in up to four such differences, which makes 4 * (axes + 4) * 2^-53.
func (t *Tree) ballError() metric.Length {
	if t.shape == metric.Points {
		return 0
	}
	longest := 2.0 // No chord of the unit sphere is longer.
	if t.shape == metric.Balls {
		least, most := t.childrenExtent(t.root(), t.metric.Axes)
		longest = max(most, -least)
	}
	if t.metric.Norm == metric.L1 || t.metric.Periods != nil {
		longest *= 2 // A plain sum, or a gap across a seam, has up to twice the error.
	}
	return metric.Length(float64(4*(t.metric.Axes+4)) * 0x1p-53 * longest)
}
