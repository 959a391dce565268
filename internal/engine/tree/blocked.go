package tree

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/sdk"
)

const (
	// minBlockedDim is the dimension from which boxes may fail to prune.
	minBlockedDim = 12
	// cachedValues is how many coordinates stay in a core's cache, where blocking gains nothing.
	cachedValues = 1 << 16
	// maxBlockedItems bounds the candidates held for all the queries of a scan.
	maxBlockedItems = 1 << 21
)

// PrefersScan reports whether so many queries like the current one, at rank k,
// would each read much of the tree, and so had better read it together.
func (s *Searcher) PrefersScan(k float64, queries int) bool {
	if s.dim < minBlockedDim || s.shape != kernel.Points || s.dim*s.size <= cachedValues || queries < fanOut || k <= 0 ||
		k/s.mass.total*float64(s.size*queries) > maxBlockedItems || sdk.Threshold(k) > s.mass.Without(s.excluded) {
		return false
	}
	s.siftBoxes(0, s.limit(s.Kth(k, 0, new(Trail)).Distance))
	return 4*len(s.nodes) > s.leafCount()
}

// candidates is what a blocked scan holds for one query: every item seen whose key is at most hi.
type candidates struct {
	keys      []float64
	positions []int32
	hi        float64
	// crowd is the number at which they are thinned.
	crowd int
}

// Scan reads the tree once for all the queries, a leaf at a time. It then
// calls done for each, in which [Searcher.ScannedKth] and
// [Searcher.ScannedNeighbors] give that query's answer for rank k.
func (s *Searcher) Scan(queries sdk.Points, excluded []int32, k float64, done func(i int)) {
	need := s.need(k)
	s.scanned = slices.Grow(s.scanned[:0], queries.Len())[:queries.Len()]
	all := s.scanned
	for i := range all {
		s.Aim(queries.At(i), excluded[i])
		s.seed(&all[i], need)
	}
	const group = kernel.ScreenQueries
	// byAxis holds each group of queries axis by axis.
	byAxis := make([]float64, (len(all)+group)*s.dim)
	for i := range all {
		for axis, x := range queries.At(i) {
			byAxis[(i/group*s.dim+axis)*group+i%group] = x
		}
	}
	s.flats = s.flats[:0]
	var least [group]float64
	for leaf := range int32(s.leafCount()) {
		for i := range all {
			if i%group == 0 {
				s.unit.Screen(byAxis[i*s.dim:][:group*s.dim], &s.mass.leaves, leaf, &least)
			}
			if least[i%group]*(1-kernel.ScreenRounding) <= all[i].hi+minTrusted*minTrusted {
				s.Aim(queries.At(i), excluded[i])
				s.admit(&all[i], leaf, need)
			}
		}
	}
	for i := range all {
		s.Aim(queries.At(i), excluded[i])
		s.load(&all[i])
		done(i)
	}
}

// seed bounds a query's answer from the leaves nearest to it, so that the scan admits few others.
func (s *Searcher) seed(c *candidates, need float64) {
	const leaves = 2
	c.keys, c.positions, c.crowd = c.keys[:0], c.positions[:0], 0
	if c.hi = maxKey; need/s.mass.total*float64(s.size) > leaves*leafSize/2 {
		return
	}
	node := []int32{0}
	for level := s.top(); level > 0; level-- {
		near, _ := s.childKeys(level, node)
		node[0] = node[0]*fanOut + int32(closest((*[fanOut]float64)(near)))
	}
	near, _ := s.childKeys(0, node)
	keys := [fanOut]float64(near)
	c.crowd = leaves * leafSize
	for range leaves {
		if i := closest(&keys); keys[i] <= maxKey {
			s.admit(c, node[0]*fanOut+int32(i), need)
			keys[i] = math.Inf(1)
		}
	}
	if len(c.keys) > 0 {
		s.thin(c, need)
	}
	// The scan comes to these leaves again.
	c.keys, c.positions = c.keys[:0], c.positions[:0]
}

func (s *Searcher) admit(c *candidates, leaf int32, need float64) {
	keys, positions := kernel.Scratch(&s.keys, leafSize), kernel.Scratch(&s.positions, leafSize)
	s.probe.Lo, s.probe.Hi = 0, c.hi
	n, _ := s.unit.FilterLeaves(&s.probe, &s.mass.leaves, []int32{leaf}, keys, positions)
	for j, position := range positions[:n] {
		if position != s.excluded {
			c.keys, c.positions = append(c.keys, keys[j]), append(c.positions, position)
		}
	}
	if len(c.keys) > c.crowd {
		s.thin(c, need)
	}
}

// load makes candidates the searcher's band.
func (s *Searcher) load(c *candidates) {
	s.keys, s.positions = kernel.Scratch(&s.keys, len(c.keys)), kernel.Scratch(&s.positions, len(c.keys))
	copy(s.keys, c.keys)
	copy(s.positions, c.positions)
	s.probe.Lo, s.probe.Hi = s.unit.Extent(s.keys)
	s.fillPool()
}

// thin drops the candidates that are beyond the rank among those seen.
func (s *Searcher) thin(c *candidates, need float64) {
	if s.mass.Weighted() {
		need *= 1 + sumRounding
	}
	if s.load(c); s.pool.Total >= need {
		key, _ := s.selector.Select(&s.pool, need)
		c.hi = tieLimit(key)
		n := 0
		for i, key := range c.keys {
			if key <= c.hi {
				c.keys[n], c.positions[n] = key, c.positions[i]
				n++
			}
		}
		c.keys, c.positions = c.keys[:n], c.positions[:n]
	}
	c.crowd = 2*len(c.keys) + fanOut
}

// ScannedKth returns the exact answer of the query that [Searcher.Scan] has just finished.
func (s *Searcher) ScannedKth(k float64) Answer { return s.answer(s.pick(s.need(k))) }

// ScannedNeighbors returns the list of the query that [Searcher.Scan] has just finished.
func (s *Searcher) ScannedNeighbors(k int, radius float64) []Neighbor {
	list := s.listBand(k, radius)
	for len(list) > 0 && list[len(list)-1].Distance > radius {
		list = list[:len(list)-1]
	}
	return list
}
