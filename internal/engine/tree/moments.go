package tree

import (
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/stablemath"
)

// moments holds, for each level and child, its mean less its box's minimum on
// each axis, and then its weighted sum of squared distances from that mean.
// Measuring from the box keeps a large offset out of the rounding.
type moments [][]float64

func (t *Tree) sumMoments() moments {
	all, width := make(moments, len(t.levels)), t.dim+1
	for level := range t.levels {
		all[level] = make([]float64, len(t.levels[level].lowestRow)*width)
		for id, total := range t.weights.levels[level].Weights {
			if total == 0 {
				continue
			}
			c, own := child{level, int32(id)}, all[level][id*width:][:width]
			for axis := range t.dim {
				corner := t.extent(c, axis)[0]
				var offsets, weights [leafSize]float64
				for i := range leafSize {
					if position := id*leafSize + i; level == 0 && position < t.size {
						offsets[i], weights[i] = t.columns[axis*t.stride+position]-corner, t.weights.Of(int32(position))
					} else if part := id*fanOut + i; level > 0 && i < fanOut && t.weights.levels[level-1].Weights[part] > 0 {
						offsets[i] = t.extent(child{level - 1, int32(part)}, axis)[0] - corner + all[level-1][part*width+axis]
						weights[i] = t.weights.levels[level-1].Weights[part]
					}
					own[axis] += float64(weights[i] / total * offsets[i])
				}
				for i, offset := range offsets {
					own[t.dim] += float64(weights[i] * (offset - own[axis]) * (offset - own[axis]))
				}
			}
			for i := 0; level > 0 && i < fanOut; i++ {
				own[t.dim] += all[level-1][(id*fanOut+i)*width+t.dim]
			}
		}
	}
	return all
}

// PowerSum returns the sum of weight * distance^power over the k nearest items,
// whose k-th distance is given. The searcher weighs by [Tree.Weights]. Squares of
// Euclidean points come from whole subtrees; other sums visit each item.
func (s *Searcher) PowerSum(k, power, kth float64) float64 {
	var sum, weight kernel.Sum
	add := func(key, w float64) {
		if weight.Add(w); power == 2 && s.metric.Flat {
			sum.Add(float64(w * key))
		} else if w > 0 {
			sum.Add(float64(w * stablemath.Pow(s.distance(key), power)))
		}
	}
	var known moments
	if power == 2 && s.shape == kernel.Points && s.metric.Flat {
		known = s.moments()
	}
	// Only items strictly nearer than the k-th are summed, and the k-th makes up the rest.
	s.probe.Lo, s.probe.Hi = 0, -1
	if kth > 0 {
		s.probe.Hi = s.limit(before(kth))
	}
	nodes := rootOnly
	for level := s.top(); level >= 0; level-- {
		near, far := s.childKeys(level, nodes)
		open := kernel.Scratch(&s.frontier[level&1], len(near))[:0]
		for i := range near {
			if near[i] > s.probe.Hi {
				continue
			}
			c := child{level, nodes[i/fanOut]*fanOut + int32(i%fanOut)}
			switch w := s.mass.levels[level].Weights[c.id]; {
			case w == 0:
			case far[i] > s.probe.Hi || s.holdsExcluded(c):
				open = append(open, c.id)
			case near[i] == far[i]:
				add(near[i], w)
			default:
				// The mean is known to an ulp of the box, which is too coarse if nearly all the weight is at the query.
				if mean := s.meanSquare(known, c, w); mean > far[i]*1e-6 {
					add(mean, w)
				} else {
					open = append(open, c.id)
				}
			}
		}
		nodes = open
	}
	keys, positions := kernel.Scratch(&s.keys, len(nodes)*leafSize), kernel.Scratch(&s.positions, len(nodes)*leafSize)
	n, _ := s.unit.FilterLeaves(&s.probe, &s.mass.leaves, nodes, keys, positions)
	for i, position := range positions[:n] {
		if position != s.excluded {
			add(keys[i], s.mass.Of(position))
		}
	}
	if total := sum.Value() + float64(max(k-weight.Value(), 0)*stablemath.Pow(kth, power)); !math.IsNaN(total) {
		return total
	}
	return math.Inf(1) // A compensated sum turns an overflow into NaN.
}

// meanSquare returns the mean key of a subtree, or 0 without moments.
func (s *Searcher) meanSquare(known moments, c child, weight float64) float64 {
	if known == nil {
		return 0
	}
	own := known[c.level][int(c.id)*(s.dim+1):]
	mean := own[s.dim] / weight
	for axis, q := range s.probe.Query {
		gap := q - s.extent(c, axis)[0] - own[axis]
		mean += float64(gap * gap)
	}
	return mean
}
