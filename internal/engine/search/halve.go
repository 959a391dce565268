package search

import (
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// OrderForGroups reorders ascending positions so that each [GroupSize] of their items lie close together.
// A leaf's items are in no order, so it goes on halving each leaf's worth as a build would.
func (s *Searcher) OrderForGroups(positions []int32) {
	for part := range slices.Chunk(positions, tree.LeafSize) {
		if len(part) == tree.LeafSize {
			s.halve(part)
		}
	}
}

// halve puts items roughly in order along their widest axis, and does the same to each half that is more than a group.
func (s *Searcher) halve(positions []int32) {
	q, items := &s.query, s.query.weights.Leaves()
	var columns [kernel.MaxGroupAxes][tree.LeafSize + kernel.Slack]metric.Key
	var widest []metric.Key
	var lo, hi metric.Key
	for axis := range q.metric.Axes {
		column, source := columns[axis][:len(positions)], items.Columns[axis*items.Stride:]
		for i, position := range positions {
			column[i] = metric.Key(source[position])
		}
		if least, most := q.isa.KeyRange(column); most-least >= hi-lo {
			widest, lo, hi = column, least, most
		}
	}
	order, _ := s.lister.sorter.orderer.Order(q.isa, widest, lo, hi)
	var before [tree.LeafSize]int32
	copy(before[:], positions)
	for i, from := range order {
		positions[i] = before[from]
	}
	if half := len(positions) / 2; half > GroupSize {
		s.halve(positions[:half])
		s.halve(positions[half:])
	}
}
