package tree

import (
	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/metric"
)

// This file makes trees that share another's items and boxes, which costs far less than a build.

// Under returns a tree of points under another flat metric, of the same dimension and periods. No box depends on the norm.
func (t *Tree) Under(m *metric.Metric) *Tree {
	view := *t
	view.metric = m
	return &view
}

// Reweighed returns the tree with other weights, which are by row and not negative.
func (t *Tree) Reweighed(byRow []float64) *Tree {
	items := bulk.Make[float64](t.stride)
	for position, row := range t.rows[:t.size] {
		items[position] = positiveZero(byRow[row])
	}
	view := *t
	view.weights = t.newWeights(items)
	view.derived = new(derived)
	return &view
}
