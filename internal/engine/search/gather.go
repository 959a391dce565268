package search

import (
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// Gather appends, in no order, the positions of items that weigh anything until they
// reach rank k, whose distance is radius. The searcher must weigh by [tree.Tree.Removable].
func (s *Searcher) Gather(positions []int32, k, radius float64) []int32 {
	l := &s.lister
	l.toLeaves(0, l.keyLimit(radius))
	l.collect(&l.found)
	g := gatherer{weights: l.weights, need: l.need(k), positions: positions}
	// The items on the edge come last, as there may be more of them than are needed.
	// It is wide enough for every key that reports the radius, after a round trip through it.
	edge := l.hi * (1 - 4*metric.KeyRounding)
	for _, onEdge := range []bool{false, true} {
		for i, key := range l.found.keys {
			if (key >= edge) == onEdge {
				g.take(l.found.positions[i])
			}
		}
		for _, subtree := range l.found.tied {
			if (subtree.key >= edge) == onEdge {
				g.takeSubtree(subtree.Subtree)
			}
		}
	}
	return g.positions
}

// gatherer takes items until they weigh need.
type gatherer struct {
	weights   *tree.Weights
	need      float64
	taken     kernel.Sum
	positions []int32
}

func (g *gatherer) take(position int32) {
	if weight := g.weights.Of(position); weight > 0 && g.taken.Value() < g.need {
		g.taken.Add(weight)
		g.positions = append(g.positions, position)
	}
}

func (g *gatherer) takeSubtree(s tree.Subtree) {
	for i, weight := range g.weights.Parts(s) {
		if weight == 0 || g.taken.Value() >= g.need {
			continue
		}
		if s.Level == 0 {
			g.take(s.First() + int32(i))
		} else {
			g.takeSubtree(s.Child(int32(i)))
		}
	}
}
