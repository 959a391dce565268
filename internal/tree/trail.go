package tree

import (
	"math"
	"slices"
)

// Trail remembers the last answer for one rank. The k-th distance moves no more
// than the query does, so along nearby queries each answer gives the next a
// narrow band, and with eps > 0 may be the next one's answer.
//
// The zero value is ready to use, on one mass of one tree.
type Trail struct {
	k    float64
	goal goal

	// The rest is valid when warm.
	warm     bool
	query    []float64
	excluded int32
	last     ranked
	// reach is the square root of last.likely, which moves no more than query does.
	reach float64
	// drift and stride are running means of how far reach and query move in a step.
	drift, stride float64
	camp          camp
}

const (
	// driftCover is the half-width of a band in mean drifts: 2.8 standard
	// deviations of a normal drift, so one band in 200 misses.
	driftCover = 3.5
	// memory is the share of a running mean that each new step takes.
	memory = 1.0 / 16
)

func (t *Trail) prepare(s *Searcher, k float64) {
	if k != t.k {
		t.k, t.goal, t.warm = k, s.newGoal(k), false
	}
}

// band guesses the next reach. It need not hold: a miss costs time, never correctness.
func (t *Trail) band(step, eps float64) (lo, hi float64) {
	width := driftCover * t.drift
	if step > t.stride {
		width *= math.Sqrt(step / t.stride)
	}
	if !(width < step) {
		width = step
	}
	if t.excluded != None || t.last.lo < t.last.hi {
		// Another row is left out now, or reach is an estimate.
		width += t.drift / 2
	}
	// A band that can be the answer is so much cheaper that it is worth more misses.
	if fit := 0.99 * t.reach * eps / (2 + eps); width > fit && width < 2*fit {
		width = fit
	}
	return t.reach - width, t.reach + width
}

func (t *Trail) record(s *Searcher, r ranked, step float64) {
	reach := math.Sqrt(r.likely)
	if t.warm {
		t.drift += float64(memory * (math.Abs(reach-t.reach) - t.drift))
		t.stride += float64(memory * (step - t.stride))
	} else {
		// Among evenly spread items, the k-th distance varies by 1/(dim * sqrt(k)) from place to place.
		t.drift, t.stride = reach/(float64(s.space.Dim)*math.Sqrt(t.goal.items+1)), reach
		if t.query == nil {
			t.query = private(s.dim)
		}
	}
	copy(t.query, s.probe.Query)
	t.warm, t.excluded, t.last, t.reach = true, s.excluded, r, reach
}

// stepRounding covers the relative error of three computed distances, each under
// (dim/2 + 2) * 2^-53, when the triangle inequality is applied to them.
const stepRounding = 3 * (4096/2 + 2) * 0x1p-53

// repeats reports whether the last answer is this query's too, as it is among duplicates.
func (t *Trail) repeats(s *Searcher) bool {
	return slices.Equal(s.probe.Query, t.query) && (s.excluded == t.excluded || t.swapsHarmlessly(s, s.space.Distance(t.last.lo)))
}

// reuse widens the last answer by the step, if that keeps it within 1+eps.
func (t *Trail) reuse(s *Searcher, step, eps float64) (Answer, bool) {
	if step > t.reach*eps {
		return Answer{}, false
	}
	step = s.space.Distance(step * step)
	lower, upper := s.space.Distance(t.last.lo)-step, s.space.Distance(t.last.hi)+step
	margin := float64(upper*stepRounding) + float64(s.blur*max(s.space.Sphere, 1))
	lower, upper = lower-margin, upper+margin
	if upper > (1+eps)*lower || lower <= 0 || s.excluded != t.excluded && !t.swapsHarmlessly(s, lower) {
		return Answer{}, false
	}
	distance := s.space.Distance(s.key(t.last.witness))
	return Answer{distance, lower, upper, t.last.witness}, lower <= distance && distance <= upper
}

// minTrusted is the distance under which squares underflow and the triangle inequality fails.
const minTrusted = 1e-140

// swapsHarmlessly reports whether the two excluded items weigh the same and are
// both nearer than the answer, so that leaving out either gives the same answer.
func (t *Trail) swapsHarmlessly(s *Searcher, lower float64) bool {
	return s.excluded != None && t.excluded != None && s.mass.Of(s.excluded) == s.mass.Of(t.excluded) &&
		s.space.Distance(max(s.key(s.excluded), s.key(t.excluded))) < lower
}
