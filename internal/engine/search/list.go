package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/tree"
)

// Neighbors lists the k nearest items within a radius, which may be +Inf, in order of
// distance and then row. The searcher must weigh by [tree.Tree.Counts]. The list is valid until the next search.
func (s *Searcher) Neighbors(k int, radius float64, h *History) []Neighbor {
	if k <= maxNearestFirst {
		return s.nearestFirst.nearest(k, radius)
	}
	if !math.IsInf(radius, 1) {
		if count, _ := s.Count(radius, 0); count <= float64(k) {
			return s.Within(radius)
		}
	}
	if float64(k) < s.query.weights.Without(s.query.excluded) {
		radius = s.Kth(float64(k), 0, h).Distance
	}
	return s.lister.within(k, radius)
}

// Within lists every item within a radius, as [Searcher.Neighbors] does.
func (s *Searcher) Within(radius float64) []Neighbor {
	return s.lister.within(s.query.tree.Len(), radius)
}

// lister puts the items within a radius in order. However many are tied,
// it holds at most those that were collected, twice k and a leaf.
type lister struct {
	descent
	found  candidates
	list   []Neighbor
	sorter neighborSorter
}

// within returns the first k items within a radius.
func (l *lister) within(k int, radius float64) []Neighbor {
	l.toLeaves(0, l.keyLimit(radius))
	l.collect(&l.found)
	return l.firstOf(&l.found, k, radius)
}

// firstOf returns the first k of some candidates. Those of tied subtrees must be within the radius.
func (l *lister) firstOf(found *candidates, k int, radius float64) []Neighbor {
	l.list = l.list[:0]
	for i, position := range found.positions {
		l.list = append(l.list, l.neighbor(found.keys[i], position))
	}
	cutoff := Neighbor{Distance: radius, row: tree.NoRow}
	for _, subtree := range found.tied {
		l.addTied(subtree.Subtree, l.metric.Distance(subtree.key), k, &cutoff)
	}
	l.keepFirst(k, &cutoff)
	return l.list
}

// addTied adds the items of a tied subtree that may come before the cutoff, so
// that a pile of duplicates costs as much as the k of them that are listed.
func (l *lister) addTied(s tree.Subtree, distance float64, k int, cutoff *Neighbor) {
	first := Neighbor{Distance: distance, row: l.tree.LowestRow(s)}
	if first.row == tree.NoRow || !first.before(*cutoff) {
		return
	}
	if s.Level > 0 {
		for i := range int32(tree.FanOut) {
			l.addTied(s.Child(i), distance, k, cutoff)
		}
		return
	}
	for position := s.First(); position < l.tree.End(s); position++ {
		if position != l.excluded {
			l.list = append(l.list, Neighbor{distance, position, int32(l.tree.Row(position))})
		}
	}
	if len(l.list) >= 2*k {
		l.keepFirst(k, cutoff)
	}
}

// keepFirst sorts the list and cuts it to k items. If it has as many, the last becomes the cutoff.
func (l *lister) keepFirst(k int, cutoff *Neighbor) {
	l.list = l.sorter.sort(l.list)
	if len(l.list) >= k {
		l.list, *cutoff = l.list[:k], l.list[k-1]
	}
}
