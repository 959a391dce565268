package tree

import (
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
)

// Cover tracks the item that is farthest from a growing set of centres.
type Cover struct {
	s *Searcher
	// keys holds each item's key to its nearest centre.
	keys []float64
	// farthest holds, for each level and child, its farthest item: the lowest row among ties.
	farthest [][]int32
}

// Cover starts with no centres.
func (t *Tree) Cover() *Cover {
	c := &Cover{s: t.Searcher(t.counts), keys: slices.Repeat([]float64{maxKey}, t.size)}
	for _, level := range t.levels {
		c.farthest = append(c.farthest, slices.Repeat([]int32{None}, len(level.lowestRow)))
	}
	return c
}

// Add adds a centre, and returns the farthest item and its distance. It opens only the subtrees that the centre can come nearer to.
func (c *Cover) Add(centre []float64) (position int32, distance float64) {
	c.s.Aim(centre, None)
	position = c.update(c.s.top(), 0)
	return position, c.s.distance(c.keys[position])
}

func (c *Cover) update(level int, node int32) (farthest int32) {
	var near, far [fanOut]float64
	c.s.unit.BoxKeys(&c.s.probe, &c.s.mass.levels[level], []int32{node}, near[:], far[:])
	farthest = None
	for i := range int32(fanOut) {
		id, reach := node*fanOut+i, maxKey
		own := &c.farthest[level][id]
		if *own != None {
			reach = tieLimit(c.keys[*own])
		}
		switch {
		case near[i] > reach:
		case level == 0:
			*own = c.updateLeaf(id, reach)
		default:
			*own = c.update(level-1, id)
		}
		if *own != None {
			farthest = c.farther(farthest, *own)
		}
	}
	return farthest
}

func (c *Cover) updateLeaf(leaf int32, reach float64) (farthest int32) {
	s := c.s
	keys, positions := kernel.Scratch(&s.keys, leafSize), kernel.Scratch(&s.positions, leafSize)
	s.probe.Lo, s.probe.Hi = 0, reach
	n, _ := s.unit.FilterLeaves(&s.probe, &s.mass.leaves, []int32{leaf}, keys, positions)
	for i, position := range positions[:n] {
		c.keys[position] = min(c.keys[position], keys[i])
	}
	first := int(leaf) * leafSize
	own := c.keys[first:min(first+leafSize, s.size)]
	_, most := s.unit.Extent(own)
	farthest = None
	for i, key := range own {
		if key >= most*(1-metric.KeyRounding) {
			farthest = c.farther(farthest, int32(first+i))
		}
	}
	return farthest
}

// farther goes by distance rather than key, as two keys may report one distance. a may be None.
func (c *Cover) farther(a, b int32) int32 {
	switch {
	case a == None || c.keys[a] < c.keys[b]*(1-metric.KeyRounding):
		return b
	case c.keys[b] < c.keys[a]*(1-metric.KeyRounding):
		return a
	}
	if from, to := c.s.distance(c.keys[a]), c.s.distance(c.keys[b]); from < to {
		return b
	} else if from > to {
		return a
	}
	return c.s.lower(a, b)
}
