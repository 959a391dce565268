package search

import (
	"math"

	"github.com/geohost/geohost/internal/metric"
)

// Answer bounds a k-th distance.
type Answer struct {
	// Distance is the witness's, and lies from Lower to Upper.
	Distance, Lower, Upper float64
	// Witness is a position. In an exact answer it has the lowest row among the items of the k-th key, however it was found.
	Witness int32
}

// keyAnswer is an Answer in keys: the witness's key, and the band from lo to hi that holds the exact one.
type keyAnswer struct {
	key, lo, hi metric.Key
	// estimate is the best guess at the exact key.
	estimate metric.Key
	witness  int32
	// ties is about how many items have an exact answer's key, or 0 where they were not counted.
	ties int32
}

func exactly(key metric.Key, witness int32) keyAnswer {
	return keyAnswer{key: key, lo: key, hi: key, estimate: key, witness: witness}
}

// distances converts the answer from keys.
func (a *keyAnswer) distances(m *metric.Metric) Answer {
	distance := m.Distance(a.key)
	if a.lo == a.hi {
		return Answer{distance, distance, distance, a.witness}
	}
	// An arc may be an ulp out of order with its key.
	lower := min(m.Distance(a.lo), distance)
	upper := max(m.Distance(a.hi), distance)
	return Answer{distance, lower, upper, a.witness}
}

// Kth returns the k-th distance, within a ratio of 1+eps. The weights, less the
// excluded item's, must reach k. The history carries what one query learns to the next.
func (s *Searcher) Kth(k, eps float64, h *History) Answer {
	q := &s.query
	h.setRank(q, k, eps)
	if !h.warm {
		return s.searchAndRecord(h, metric.Length(math.Inf(1)), eps)
	}
	step := q.lengthTo(h.point)
	switch {
	case !h.reusable:
		// The last search was a listing.
	case step == 0 && h.repeats(q):
		return h.last.distances(q.metric)
	case eps > 0:
		return s.reuseOrSearch(h, step, eps)
	}
	return s.searchAndRecord(h, step, eps)
}

// reuseOrSearch widens an earlier answer, if one is near enough, and searches otherwise.
func (s *Searcher) reuseOrSearch(h *History, step metric.Length, eps float64) Answer {
	q := &s.query
	keepsMany := h.keepsRecentAnswers(q, eps)
	if answer, ok := h.last.widen(q, step, eps); ok {
		return answer
	}
	if !keepsMany {
		return s.searchAndRecord(h, step, eps)
	}
	if answer, ok := h.recent.widenNearest(q, eps); ok {
		return answer
	}
	if !h.goal.stopsEarly(eps, q.metric.Dim) {
		// An exact answer costs little more, and leaves all of eps to the queries that reuse it.
		eps = 0
	}
	answer := s.searchAndRecord(h, step, eps)
	h.recent.add(q.point(), h.last)
	return answer
}

// searchAndRecord searches for the answer to a query that is a step away from the history's last.
func (s *Searcher) searchAndRecord(h *History, step metric.Length, eps float64) Answer {
	answer := s.search(h, step, eps)
	h.record(&s.query, answer, step)
	return answer.distances(s.query.metric)
}

const (
	// maxPredictedAxes is the dimension past which a slightly wide band opens more than a nearest-first search.
	maxPredictedAxes = 4
	// minEstimatedRank is the least k at which one descent from an estimate beats a nearest-first search.
	minEstimatedRank = 4
	// estimateMargin is the relative half-width of a band that is guessed from the density alone. It
	// is narrow, since even a miss gives an exact weight, from which the next band is a good one.
	estimateMargin = 0.04
)

// search takes the cheapest way that works: the last answer's crowd, a band predicted from that answer,
// a nearest-first search for small k, a band estimated from the density around the
// query, and at last the narrowing that needs no guess.
func (s *Searcher) search(h *History, step metric.Length, eps float64) keyAnswer {
	q, g := &s.query, &h.goal
	if eps > 0 && g.stopsEarly(eps, q.metric.Dim) {
		// Half of eps is left for the queries that reuse this answer.
		return s.band.searchUnguided(g, eps/2)
	}
	if answer, ok := s.searchCrowd(h); ok {
		return answer
	}
	if h.warm && (!g.smallRank || q.metric.Axes <= maxPredictedAxes) {
		lo, hi := h.predict(q, step, eps)
		answer, outcome := s.band.try(h, lo, hi, eps)
		if outcome == hit {
			return answer
		}
		if !g.smallRank && h.tracking {
			return s.band.retryBeside(h, eps, outcome, hi-lo)
		}
		if !g.smallRank {
			return s.band.retry(h, eps, outcome, h.last.lo.Length()-step, h.last.hi.Length()+step)
		}
	}
	if g.smallRank {
		return s.searchSmall(h)
	}
	if length := g.estimate(q); length > 0 {
		answer, outcome := s.band.try(h, length*(1-estimateMargin), length*(1+estimateMargin), eps)
		if outcome == hit {
			return answer
		}
		return s.band.retry(h, eps, outcome, 0, metric.Length(math.Inf(1)))
	}
	return s.band.searchUnguided(g, 0)
}

// searchCrowd finds the answer if the last one fell in a crowd, and this one does too.
func (s *Searcher) searchCrowd(h *History) (answer keyAnswer, ok bool) {
	s.eachCrowdGuess(h, func(key metric.Key) bool {
		answer, ok = s.crowd.answerAt(&h.goal, key, h.item)
		return ok
	})
	return answer, ok
}

// searchSmall finds a small rank among items that weigh 1 each, with the same witness as a band search gives.
func (s *Searcher) searchSmall(h *History) keyAnswer {
	q, need := &s.query, h.goal.need
	if !h.warm && q.metric.Axes <= maxPredictedAxes {
		if hi := h.guessCeiling(q, 0); hi < metric.MaxLength {
			answer, outcome := s.band.try(h, 0, hi, 0)
			if outcome == hit {
				return answer
			}
		}
	}
	list := s.nearestFirst.nearest(int(need), float64(metric.MaxKey))
	last := list[len(list)-1]
	key := q.key(last.Position)
	if !s.nearestFirst.lastIsTied() {
		return exactly(key, last.Position)
	}
	// A list is in order of distance, and several keys may report one distance. This band holds them all.
	b := &s.band
	b.begin(key.TieFloor(), key.TieCeiling(), 0)
	for mayBeCrowd := true; b.childLevel >= 0; {
		next := b.expand()
		if mayBeCrowd && len(next.children) > h.goal.maxOpen[b.childLevel] {
			if answer, ok := s.crowd.answerAt(&h.goal, key, last.Position); ok {
				return answer
			}
			mayBeCrowd = false
		}
		b.descend(next)
	}
	answer, _ := b.selectAnswer(need)
	return answer
}
