package tree

import (
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
)

// Removable returns a copy of the tree's weights from which items can be removed.
func (t *Tree) Removable() *Weights {
	weights := make([]float64, t.stride)
	for position := range t.size {
		weights[position] = t.weights.Of(int32(position))
	}
	return t.newMass(weights)
}

// Remove takes the weight of items out of a mass from [Tree.Removable]. Sums are
// made afresh, as subtracting would leave rounding behind.
func (m *Weights) Remove(positions []int32) {
	for _, position := range positions {
		m.leaves.Weights[position] = 0
	}
	for level := range m.levels {
		for i, position := range positions {
			if id := holder(level, position); i == 0 || id != holder(level, positions[i-1]) {
				m.levels[level].Weights[id] = m.sum(child{level, id})
			}
		}
	}
	m.total = m.sum(child{len(m.levels), 0})
}

// Gather appends items that weigh anything until they reach rank k, whose distance is radius.
func (s *Searcher) Gather(positions []int32, k, radius float64) []int32 {
	s.siftBoxes(0, s.limit(radius))
	s.collect()
	var weight kernel.Sum
	need := s.need(k)
	take := func(position int32) {
		if s.mass.Of(position) > 0 && weight.Value() < need {
			weight.Add(s.mass.Of(position))
			positions = append(positions, position)
		}
	}
	var takeAll func(c child)
	takeAll = func(c child) {
		for i, part := range s.mass.parts(c) {
			if part == 0 || weight.Value() >= need {
				continue
			}
			if c.level == 0 {
				take(c.id*leafSize + int32(i))
			} else {
				takeAll(child{c.level - 1, c.id*fanOut + int32(i)})
			}
		}
	}
	// The items on the edge come last, as there may be more of them than are needed.
	edge := s.probe.Hi * (1 - 4*metric.KeyRounding)
	for _, onEdge := range []bool{false, true} {
		for i, key := range s.keys {
			if key >= edge == onEdge {
				take(s.positions[i])
			}
		}
		for _, pile := range s.flats {
			if pile.key >= edge == onEdge {
				takeAll(pile.child)
			}
		}
	}
	return positions
}
