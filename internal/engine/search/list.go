package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// Neighbors lists the k nearest items within a radius, which may be +Inf, in order of distance and then row.
// The searcher must weigh by [tree.Tree.Counts]. The history may be nil. The list is valid until the next search.
func (s *Searcher) Neighbors(k int, radius float64, h *History) []Neighbor {
	q := &s.query
	if k <= maxNearestFirst && (h == nil || q.metric.Axes > maxPredictedAxes) {
		return s.nearestFirst.nearest(k, radius)
	}
	if h == nil {
		h = new(History)
	}
	if float64(k) >= q.weights.Without(q.excluded) {
		return s.lister.within(k, radius, nil)
	}
	h.setRank(q, float64(k), 0)
	step := h.stepTo(q)
	list, found := s.lister.tryGuess(k, radius, h, step)
	switch {
	case found:
		// The guess held.
	case k <= maxNearestFirst:
		list = s.nearestFirst.nearest(k, radius)
	default:
		return s.lister.within(k, min(radius, s.Kth(float64(k), 0, h).Distance), nil)
	}
	// A list that the radius cut short says only that the k-th distance is beyond it.
	last := radius
	if len(list) == k {
		last = list[k-1].Distance
	}
	h.recordLength(q, q.metric.LengthOf(last), step)
	return list
}

// Within lists every item within a radius, as [Searcher.Neighbors] does. The history may be nil.
func (s *Searcher) Within(radius float64, h *History) []Neighbor {
	return s.lister.within(s.query.tree.Len(), radius, h)
}

// lister puts the items within a radius in order. However many are tied,
// it holds at most those that were collected, twice k and a leaf.
type lister struct {
	descent
	found  candidates
	sorter sorter
	list   []Neighbor
}

// within returns the first k items within a radius. A history, unless nil, gives it a head start.
func (l *lister) within(k int, radius float64, h *History) []Neighbor {
	l.collectWithin(radius, h)
	return l.firstOf(&l.found, k, radius)
}

// collectWithin leaves in found the items within a radius.
func (l *lister) collectWithin(radius float64, h *History) {
	limit := l.keyLimit(radius)
	if h == nil {
		l.begin(0, limit, 0)
	} else {
		h.follow(l.query)
		l.beginNear(h, 0, limit, min(limit.Length(), metric.MaxLength), 0)
	}
	for l.childLevel >= 0 {
		l.descend(l.expand())
	}
	l.collect(&l.found)
}

// tryGuess lists from a ball that probably holds k items and few more. It
// fails if the ball holds too few, or if it opens more than a search should.
func (l *lister) tryGuess(k int, radius float64, h *History, step metric.Length) (list []Neighbor, ok bool) {
	length := h.guessCeiling(l.query, step)
	if !(length < metric.MaxLength) {
		return nil, false
	}
	hi, reachesRadius := length.Key().TieCeiling(), false
	if !math.IsInf(radius, 1) && l.keyLimit(radius) <= hi {
		hi, reachesRadius = l.keyLimit(radius), true
	}
	// Were the guess exact, the k-th item's ties would lie just outside it.
	if h.warm {
		l.beginNear(h, 0, hi.TieCeiling(), length, 0)
	} else {
		l.begin(0, hi.TieCeiling(), 0)
	}
	if reachesRadius {
		l.hi = hi
	}
	// A listing opens the inside of the ball as well as its shell.
	inside := 2 * k / tree.LeafSize
	for l.childLevel >= 0 {
		next := l.expand()
		if len(next.children) > h.goal.maxOpen[l.childLevel]+inside {
			return nil, false
		}
		l.descend(next)
	}
	if !h.warm {
		l.touch(l.open...)
	}
	l.collect(&l.found)
	if !reachesRadius && len(l.found.keys) < k && len(l.found.tied) == 0 {
		return nil, false
	}
	list = l.firstOf(&l.found, k, radius)
	if reachesRadius {
		return list, true
	}
	// The list is right if the ball holds every item that is as near as its last.
	return list, len(list) == k && l.metric.Key(list[k-1].Distance).TieCeiling() <= l.hi && list[k-1].Distance <= radius
}

// firstOf returns the first k of some candidates. Those of tied subtrees must be within the radius.
func (l *lister) firstOf(found *candidates, k int, radius float64) []Neighbor {
	list := l.sorter.first(k, found.keys, found.positions, found.hi)
	if len(found.tied) == 0 {
		return list
	}
	l.list = append(l.list[:0], list...)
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
	sortByComparing(l.list)
	if len(l.list) >= k {
		l.list, *cutoff = l.list[:k], l.list[k-1]
	}
}
