package tree

import (
	"cmp"
	"math"
	"slices"
)

// Neighbors lists the k nearest items within a radius, which may be +Inf, in order
// of distance and then row. The searcher weighs by [Tree.Counts]. The list is
// valid until the next search.
func (s *Searcher) Neighbors(k int, radius float64, trail *Trail) []Neighbor {
	if k <= shortlistSize {
		return s.shortlist(k, radius)
	}
	if !math.IsInf(radius, 1) {
		if count, _ := s.Count(radius, 0); count <= float64(k) {
			return s.Within(radius)
		}
	}
	if float64(k) < s.mass.Without(s.excluded) {
		radius = s.Kth(float64(k), 0, trail).Distance
	}
	return s.list(k, radius)
}

// Within lists every item within a radius, as [Searcher.Neighbors] does.
func (s *Searcher) Within(radius float64) []Neighbor { return s.list(s.size, radius) }

// list returns the first k items within a radius.
func (s *Searcher) list(k int, radius float64) []Neighbor {
	s.siftBoxes(0, s.limit(radius))
	s.collect()
	return s.listBand(k, radius)
}

// listBand returns the first k items of the band.
func (s *Searcher) listBand(k int, radius float64) []Neighbor {
	s.listed = s.listed[:0]
	for i, position := range s.positions {
		s.listed = append(s.listed, Neighbor{s.distance(s.keys[i]), position, s.rows[position]})
	}
	worst := Neighbor{Distance: radius, row: noRow}
	for _, f := range s.flats {
		s.listFlat(f.child, s.distance(f.key), k, &worst)
	}
	s.trim(k, &worst)
	return s.listed
}

// listFlat adds the items of a flat subtree that come before worst, so that a
// pile of duplicates costs as much as the k of them that are listed.
func (s *Searcher) listFlat(c child, distance float64, k int, worst *Neighbor) {
	lowest := s.levels[c.level].lowestRow[c.id]
	if lowest == noRow || !(Neighbor{Distance: distance, row: lowest}).before(*worst) {
		return
	}
	if c.level > 0 {
		for i := range int32(fanOut) {
			s.listFlat(child{c.level - 1, c.id*fanOut + i}, distance, k, worst)
		}
		return
	}
	for position := int(c.id) * leafSize; position < min(int(c.id+1)*leafSize, s.size); position++ {
		if int32(position) != s.excluded {
			s.listed = append(s.listed, Neighbor{distance, int32(position), s.rows[position]})
		}
	}
	if len(s.listed) >= 2*k {
		s.trim(k, worst)
	}
}

// trim sorts the list and keeps its first k.
func (s *Searcher) trim(k int, worst *Neighbor) {
	s.sortListed()
	if len(s.listed) >= k {
		s.listed, *worst = s.listed[:k], s.listed[k-1]
	}
}

// smallBucket is the most items that are quicker to sort by insertion.
const smallBucket = 12

// sortListed deals the list into as many buckets as it has items, by squared
// distance, which is about even in low dimensions, and then sorts each bucket.
func (s *Searcher) sortListed() {
	n, farthest := len(s.listed), 0.0
	for _, item := range s.listed {
		if item.Distance > farthest {
			farthest = item.Distance
		}
	}
	scale := float64(n-1) / (farthest * farthest)
	if n < 2 || math.IsInf(scale, 0) {
		sortNeighbors(s.listed)
		return
	}
	bucket := func(item Neighbor) int { return min(int(item.Distance*item.Distance*scale), n-1) }
	ends := slices.Grow(s.frontier[0][:0], n+1)[:n+1]
	clear(ends)
	for _, item := range s.listed {
		ends[bucket(item)+1]++
	}
	for i := range n {
		ends[i+1] += ends[i]
	}
	dealt := slices.Grow(s.dealt[:0], n)[:n]
	for _, item := range s.listed {
		end := &ends[bucket(item)]
		dealt[*end] = item
		*end++
	}
	from := int32(0)
	for _, to := range ends[:n] {
		if to-from > smallBucket {
			sortNeighbors(dealt[from:to])
		}
		from = to
	}
	// One pass of insertion finishes the small buckets, as no item leaves its own.
	for i := 1; i < n; i++ {
		for j := i; j > 0 && dealt[j].before(dealt[j-1]); j-- {
			dealt[j], dealt[j-1] = dealt[j-1], dealt[j]
		}
	}
	s.frontier[0], s.listed, s.dealt = ends, dealt, s.listed
}

func sortNeighbors(list []Neighbor) {
	slices.SortFunc(list, func(a, b Neighbor) int {
		if a.Distance != b.Distance {
			return cmp.Compare(a.Distance, b.Distance)
		}
		return int(a.row) - int(b.row)
	})
}
