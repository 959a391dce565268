package tree

import (
	"math"

	"github.com/geohost/geohost/internal/metric"
)

// Answer bounds a k-th distance.
type Answer struct {
	// Distance is the witness's, and lies from Lower to Upper.
	Distance, Lower, Upper float64
	// Witness is a position. In an exact answer it has the lowest row among equal keys.
	Witness int32
}

// ranked is an Answer in keys.
type ranked struct {
	key, lo, hi float64
	// likely is the best estimate of the exact key.
	likely  float64
	witness int32
}

func exactly(key float64, witness int32) ranked { return ranked{key, key, key, key, witness} }

// Kth returns the k-th distance, within a ratio of 1+eps. The mass, less the
// excluded item, must reach k. A trail carries what one query learns to the next.
func (s *Searcher) Kth(k, eps float64, trail *Trail) Answer {
	trail.prepare(s, k)
	step := math.Inf(1)
	if trail.warm {
		step = math.Sqrt(metric.SquaredGap(s.probe.Query, trail.query))
	}
	if step == 0 && trail.repeats(s) {
		return s.answer(trail.last)
	}
	anchored := false
	if eps > 0 && trail.warm {
		anchored = trail.goal.crowd[0] >= minAnchoredShell && trail.anchors.pay(s.probe.Query, trail.reach*eps/(2+eps))
		answer, ok := trail.reuse(s, step, eps)
		if !ok && anchored {
			answer, ok = trail.anchors.reuse(s, eps)
		}
		if ok {
			return answer
		}
	}
	if anchored && !trail.goal.settlesEarly(eps, s.metric.Dim) {
		eps = 0 // All of it is left for the queries that reuse this answer.
	}
	r := s.rank(trail, step, eps)
	trail.record(s, r, step)
	if anchored {
		trail.anchors.add(s.probe.Query, trail.known)
	}
	return s.answer(r)
}

func (s *Searcher) answer(r ranked) Answer {
	if r.lo == r.hi {
		distance := s.distance(r.key)
		return Answer{distance, distance, distance, r.witness}
	}
	// An arc may be an ulp out of order with its key.
	lower, upper := s.distance(r.lo), s.distance(r.hi)
	distance := s.distance(r.key)
	return Answer{distance, min(lower, distance), max(upper, distance), r.witness}
}

// rank takes the cheapest way that works: a band guessed from the last answer,
// a best-first search for small k, a band guessed from the density around the
// query, and at last the narrowing that needs no guess.
func (s *Searcher) rank(trail *Trail, step, eps float64) ranked {
	goal := &trail.goal
	if eps > 0 && goal.settlesEarly(eps, s.metric.Dim) {
		// Half of eps is left for the queries that reuse this answer.
		return s.narrow(goal, eps/2)
	}
	if trail.warm && (!goal.small || s.dim <= maxGuessDim) {
		lo, hi := trail.band(step, eps)
		r, outcome := s.tryBand(trail, lo, hi, eps)
		if outcome == hit {
			return r
		}
		if !goal.small {
			return s.correct(trail, eps, outcome, math.Sqrt(trail.last.lo)-step, math.Sqrt(trail.last.hi)+step)
		}
	}
	if goal.small {
		return s.rankSmall(int(goal.need))
	}
	if reach := s.guessReach(goal); reach > 0 {
		r, outcome := s.tryBand(trail, reach*(1-coldMargin), reach*(1+coldMargin), eps)
		if outcome == hit {
			return r
		}
		return s.correct(trail, eps, outcome, 0, math.Inf(1))
	}
	return s.narrow(goal, 0)
}

const (
	// maxGuessDim is the dimension past which a slightly wide band opens more than a best-first search.
	maxGuessDim = 4
	// coldMargin is the relative half-width of a band guessed without a neighbouring answer.
	coldMargin = 0.04
	// maxCorrections is how many missed bands cost about as much as narrowing does.
	maxCorrections = 3
)
