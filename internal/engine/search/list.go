package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// Neighbors lists the k nearest items within a radius, which may be +Inf, in order of distance and then row.
// The searcher must weigh by [tree.Tree.Counts]. The history may be nil. The list is valid until the next search.
func (s *Searcher) Neighbors(k int, radius float64, h *History) []Neighbor {
	return s.unlessRepeated(k, radius, h, func() []Neighbor { return s.searchNeighbors(k, radius, h) })
}

// Within lists every item within a radius, as [Searcher.Neighbors] does. The history may be nil.
func (s *Searcher) Within(radius float64, h *History) []Neighbor {
	all := s.query.tree.Len()
	return s.unlessRepeated(all, radius, h, func() []Neighbor { return s.lister.within(all, radius, h) })
}

// unlessRepeated returns the first k items within a radius, which search finds unless the history has them.
func (s *Searcher) unlessRepeated(k int, radius float64, h *History, search func() []Neighbor) []Neighbor {
	q := &s.query
	if h == nil || !h.repeat.note(q, k, radius) {
		return search()
	}
	list, ok := h.repeat.answer(q)
	if !ok {
		list = search()
		h.repeat.keep(q, list)
	}
	return list
}

// searchNeighbors takes the cheapest way that works: the last answer's crowd, a guessed ball,
// a nearest-first search for small k, and at last a search for the k-th distance.
func (s *Searcher) searchNeighbors(k int, radius float64, h *History) []Neighbor {
	q := &s.query
	guesses := k > maxNearestFirst || h != nil && q.metric.Axes <= maxPredictedAxes
	if !guesses && (h == nil || !s.crowd.maySpread()) {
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
	list, crowded := s.listLastCrowd(k, radius, h)
	found := crowded
	if !found && guesses {
		list, found = s.lister.tryGuess(k, radius, h, step)
		crowded = found && len(list) == k && s.lister.endsInCrowd(list)
	}
	switch {
	case found:
		// A guess held.
	case k <= maxNearestFirst:
		list = s.nearestFirst.nearest(k, radius)
		crowded = s.nearestFirst.endsInCrowd()
	default:
		return s.listUpToKth(k, radius, h)
	}
	// A list that the radius cut short says only that the k-th distance is beyond it.
	last := Neighbor{Distance: radius, Position: tree.None}
	if len(list) == k {
		last = list[k-1]
	}
	h.recordLength(q, q.metric.LengthOf(last.Distance), last.Position, step)
	h.crowded = crowded
	return list
}

// listUpToKth finds the k-th distance, and then lists the first k items within that and a radius.
func (s *Searcher) listUpToKth(k int, radius float64, h *History) []Neighbor {
	kth := s.Kth(float64(k), 0, h).Distance
	if h.crowded {
		if list, ok := s.listIntoCrowd(k, radius, kth, h); ok {
			return list
		}
	}
	return s.lister.within(k, min(radius, kth), nil)
}

// lister puts the items within a radius in order. It opens tied subtrees like any others.
type lister struct {
	descent
	found  candidates
	sorter sorter
	// list is what [Searcher.listIntoCrowd] returns.
	list []Neighbor
}

// within returns the first k items within a radius. A history, unless nil, gives it a head start.
func (l *lister) within(k int, radius float64, h *History) []Neighbor {
	l.collectWithin(radius, h)
	return l.sorter.first(k, &l.found)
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
		l.descend(expansion{children: l.expand().children})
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
	l.takeSlice(h)
	// A listing opens the inside of the ball as well as its shell.
	inside := 2 * k / tree.LeafSize
	for l.childLevel >= 0 {
		next := l.expand()
		if len(next.children) > h.maxOpen(l.childLevel)+inside {
			return nil, false
		}
		l.descend(expansion{children: next.children})
	}
	if !h.warm {
		l.touch(l.open...)
	}
	l.collect(&l.found)
	if !reachesRadius && len(l.found.keys) < k {
		return nil, false
	}
	list = l.sorter.first(k, &l.found)
	if reachesRadius {
		return list, true
	}
	// The list is right if the ball holds every item that is as near as its last.
	return list, len(list) == k && l.metric.Key(list[k-1].Distance).TieCeiling() <= l.hi && list[k-1].Distance <= radius
}

// endsInCrowd reports whether the last item of the list that tryGuess returned is in a crowd.
func (l *lister) endsInCrowd(list []Neighbor) bool {
	many := len(list) + 2*minCrowd
	if len(l.found.keys) <= many {
		return false
	}
	_, ties := l.isa.Find(l.found.keys, l.key(list[len(list)-1].Position))
	return ties > many
}
