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
	// Those that the next search will leave alone stay in order of row, in which a grid's steps are shortest.
	alone := min(s.backoff.skipping*GroupSize/tree.LeafSize*tree.LeafSize, len(positions))
	h := halver{query: &s.query}
	for part := range slices.Chunk(positions[alone:], tree.LeafSize) {
		if len(part) == tree.LeafSize {
			h.halve(part)
		}
	}
}

// halver owns the scratch space for halving the items of a leaf.
type halver struct {
	*query
	columns [kernel.MaxGroupAxes][tree.LeafSize + kernel.Slack]metric.Key
	before  [tree.LeafSize]int32
	orderer kernel.Orderer
}

// halve puts items roughly in order along their widest axis, and does the same to each half that is more than a group.
func (h *halver) halve(positions []int32) {
	order := h.alongWidest(positions)
	copy(h.before[:], positions)
	for i, from := range order {
		positions[i] = h.before[from]
	}
	if half := len(positions) / 2; half > GroupSize {
		h.halve(positions[:half])
		h.halve(positions[half:])
	}
}

func (h *halver) alongWidest(positions []int32) (order []uint8) {
	var widest []metric.Key
	var lo, hi metric.Key
	for axis := range h.metric.Axes {
		column := h.gather(axis, positions)
		if least, most := h.isa.KeyRange(column); most-least >= hi-lo {
			widest, lo, hi = column, least, most
		}
	}
	order, _ = h.orderer.Order(h.isa, widest, lo, hi)
	return order
}

// gather returns the items' coordinates on an axis. Inlined, its loop would keep its variables on the stack.
//
//go:noinline
func (h *halver) gather(axis int, positions []int32) []metric.Key {
	items := h.weights.Leaves()
	column, source := h.columns[axis][:len(positions)], items.Columns[axis*items.Stride:]
	for i, position := range positions {
		column[i] = metric.Key(source[position])
	}
	return column
}
