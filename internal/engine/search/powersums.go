package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/stablemath"
)

// PowerSum returns the sum of weight * distance^power over the k nearest items, whose
// k-th distance is given. The searcher must weigh by [tree.Tree.Weights]. Squares of
// Euclidean points come from whole subtrees; other sums visit each item.
func (s *Searcher) PowerSum(k, power, kth float64) float64 {
	p := &s.summer
	p.power, p.sum, p.weight, p.moments = power, kernel.Sum{}, kernel.Sum{}, nil
	if power == 2 && p.tree.Shape() == metric.Points && p.metric.IsEuclidean() {
		p.moments = p.tree.Moments()
	}
	// Only items strictly nearer than the k-th are summed, and the k-th makes up the rest of k.
	if kth > 0 {
		p.addUpTo(p.keyLimit(math.Nextafter(kth, 0)))
	}
	total := p.sum.Value() + float64(max(k-p.weight.Value(), 0)*stablemath.Pow(kth, power))
	if math.IsNaN(total) {
		return math.Inf(1) // A compensated sum turns an overflow into NaN.
	}
	return total
}

// powerSummer keeps the sum of weight * distance^power over some items, and the sum of their weights.
type powerSummer struct {
	*query
	power       float64
	sum, weight kernel.Sum
	// moments is nil unless whole subtrees can be summed from it.
	moments *tree.Moments

	// Levels write their open nodes to two buffers in turn.
	buffers   [2][]int32
	childKeys levelKeys
	keys      []metric.Key
	positions []int32
}

func (p *powerSummer) add(key metric.Key, weight float64) {
	p.weight.Add(weight)
	if p.power == 2 && p.metric.Flat {
		p.sum.Add(float64(weight * float64(key)))
	} else if weight > 0 {
		p.sum.Add(float64(weight * stablemath.Pow(p.metric.Distance(key), p.power)))
	}
}

// addUpTo adds every item whose key is at most a limit.
func (p *powerSummer) addUpTo(limit metric.Key) {
	open := rootOnly
	for level := p.tree.Top(); level >= 0; level-- {
		near, far := p.childKeys.measure(p.query, level, open, 0)
		next := kernel.Scratch(&p.buffers[level&1], len(near))[:0]
		for i := range near {
			if near[i] > limit {
				continue
			}
			child := tree.Subtree{Level: level, ID: open[i/tree.FanOut]*tree.FanOut + int32(i%tree.FanOut)}
			if p.weights.OfSubtree(child) > 0 && (far[i] > limit || !p.addWhole(child, near[i], far[i])) {
				next = append(next, child.ID)
			}
		}
		open = next
	}
	keys, positions := kernel.Scratch(&p.keys, len(open)*tree.LeafSize), kernel.Scratch(&p.positions, len(open)*tree.LeafSize)
	p.probe.Lo, p.probe.Hi = 0, limit
	n, _ := p.isa.FilterLeaves(&p.probe, p.weights.Leaves(), open, keys, positions)
	for i, position := range positions[:n] {
		if position != p.excluded {
			p.add(keys[i], p.weights.Of(position))
		}
	}
}

// minMeanShare is the least mean key, over the far key, that is taken from a subtree's moments. Its mean
// is known to an ulp of its box, so the mean key to a relative 2^-52 * sqrt(far/mean): here 2e-13, within the laws.
const minMeanShare = 1e-6

// addWhole adds a subtree without opening it, if it can.
func (p *powerSummer) addWhole(s tree.Subtree, near, far metric.Key) bool {
	if s.Spans(p.excluded) {
		return false
	}
	mean := near
	if near < far {
		if p.moments == nil {
			return false
		}
		mean = metric.Key(p.moments.MeanSquare(p.point(), s))
		if !(mean > far*minMeanShare) {
			return false
		}
	}
	p.add(mean, p.weights.OfSubtree(s))
	return true
}
