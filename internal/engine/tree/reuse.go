package tree

import "slices"

// stepRounding covers the relative error of three computed distances, each under
// (dim/2 + 2) * 2^-53, when the triangle inequality is applied to them.
const stepRounding = 3 * (4096/2 + 2) * 0x1p-53

// repeats reports whether the last answer is this query's too, as it is among duplicates.
func (t *Trail) repeats(s *Searcher) bool {
	return slices.Equal(s.probe.Query, t.query) && (s.excluded == t.excluded || t.swapsHarmlessly(s, s.distance(t.last.lo)))
}

// known is an answer, and the position that its query left out.
type known struct {
	excluded int32
	last     ranked
}

// reuse widens an answer by the step from its query, if that keeps it within 1+eps.
func (k *known) reuse(s *Searcher, step, eps float64) (Answer, bool) {
	if step*step > k.last.hi*eps*eps {
		return Answer{}, false
	}
	step = s.distance(step * step)
	lower, upper := s.distance(k.last.lo)-step, s.distance(k.last.hi)+step
	margin := float64(upper*stepRounding) + float64(s.blur*max(s.metric.Scale(), 1))
	lower, upper = lower-margin, upper+margin
	if upper > (1+eps)*lower || lower <= 0 || s.excluded != k.excluded && !k.swapsHarmlessly(s, lower) {
		return Answer{}, false
	}
	distance := s.distance(s.key(k.last.witness))
	return Answer{distance, lower, upper, k.last.witness}, lower <= distance && distance <= upper
}

// minTrusted is the distance under which squares underflow and the triangle inequality fails.
const minTrusted = 1e-140

// swapsHarmlessly reports whether the two excluded items weigh the same and are
// both nearer than the answer, so that leaving out either gives the same answer.
func (k *known) swapsHarmlessly(s *Searcher, lower float64) bool {
	return s.excluded != None && k.excluded != None && s.mass.Of(s.excluded) == s.mass.Of(k.excluded) &&
		s.distance(max(s.key(s.excluded), s.key(k.excluded))) < lower
}
