package tree

import (
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
)

// shortlistSize is the largest k for which a best-first search keeps its items in order.
const shortlistSize = 32

// Neighbor is an item and its distance.
type Neighbor struct {
	Distance float64
	Position int32
	row      int32
}

func (a Neighbor) before(b Neighbor) bool {
	return a.Distance < b.Distance || a.Distance == b.Distance && a.row < b.row
}

// shortlist holds the best k items so far, by distance and then row.
type shortlist struct {
	items [shortlistSize]Neighbor
	n, k  int
	// worst is what an item must come before to be listed.
	worst Neighbor
	// tied is at or below every key that reports the worst distance.
	tied float64
}

// shortlist returns the k nearest items within a radius, for k up to shortlistSize,
// in order of distance and then row. They are valid until the next search.
func (s *Searcher) shortlist(k int, radius float64) []Neighbor {
	list := &s.nearest
	list.n, list.k = 0, k
	s.probe.Lo, s.probe.Hi = 0, maxKey
	s.setWorst(Neighbor{Distance: radius, row: noRow})
	kernel.Scratch(&s.keys, leafSize)
	kernel.Scratch(&s.positions, leafSize)
	s.visit(s.top(), 0)
	return list.items[:list.n]
}

func (s *Searcher) setWorst(worst Neighbor) {
	key := s.keyOf(worst.Distance)
	s.nearest.worst, s.nearest.tied = worst, key*(1-metric.KeyRounding)
	s.probe.Hi = min(s.probe.Hi, tieLimit(key))
}

// rankSmall finds a small rank among items that weigh 1 each.
func (s *Searcher) rankSmall(k int) ranked {
	list := s.shortlist(k, maxKey)
	first := k - 1
	for first > 0 && list[first-1].Distance == list[first].Distance {
		first--
	}
	return exactly(s.key(list[first].Position), list[first].Position)
}

// visit searches a node's children, nearest first.
func (s *Searcher) visit(level int, node int32) {
	var near, far [fanOut]float64
	s.unit.BoxKeys(&s.probe, &s.counts.levels[level], []int32{node}, near[:], far[:])
	lowest := (*[fanOut]int32)(s.levels[level].lowestRow[int(node)*fanOut:])
	worst := &s.nearest.worst
	for {
		c := closest(&near)
		key := near[c]
		if key > s.probe.Hi {
			return
		}
		near[c] = math.Inf(1)
		// Only at the worst distance itself does the row decide.
		if key >= s.nearest.tied && !(Neighbor{Distance: s.distance(key), row: lowest[c]}).before(*worst) {
			continue
		}
		if id := node*fanOut + int32(c); level == 0 {
			s.scan(id)
		} else {
			s.visit(level-1, id)
		}
	}
}

func (s *Searcher) scan(leaf int32) {
	keys, positions := s.keys[:leafSize], s.positions[:leafSize]
	n, _ := s.unit.FilterLeaves(&s.probe, &s.counts.leaves, []int32{leaf}, keys, positions)
	list := &s.nearest
	if wanted := list.k + 1; n > 2*wanted && n <= s.unit.MaxRanked() {
		// Selecting is cheaper than inserting items that later ones push out. One may be excluded.
		key, _ := s.unit.Ranked(keys[:n], wanted-1)
		s.probe.Hi = min(s.probe.Hi, tieLimit(key))
	}
	for i, key := range keys[:n] {
		if key > s.probe.Hi || positions[i] == s.excluded {
			continue
		}
		item := Neighbor{s.distance(key), positions[i], s.rows[positions[i]]}
		if !item.before(list.worst) {
			continue
		}
		list.n = min(list.n+1, list.k)
		at := list.n - 1
		for ; at > 0 && item.before(list.items[at-1]); at-- {
			list.items[at] = list.items[at-1]
		}
		list.items[at] = item
		if list.n == list.k {
			s.setWorst(list.items[list.k-1])
		}
	}
}

// closest returns the first index of the least key. Keys order as their bits do, which needs no branch.
func closest(keys *[fanOut]float64) int {
	best, least := 0, math.Float64bits(keys[0])
	for c := 1; c < fanOut; c++ {
		bits := math.Float64bits(keys[c])
		if bits < least {
			best = c
		}
		least = min(least, bits)
	}
	return best
}
