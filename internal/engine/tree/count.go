package tree

import (
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// Count bounds the weight within a radius. The upper bound is at most the weight
// within (1+eps) times the radius.
func (s *Searcher) Count(radius, eps float64) (lower, upper float64) {
	inner := s.limit(radius)
	if eps == 0 || s.excluded != None && (s.mass.Weighted() || s.key(s.excluded) > inner) {
		// An empty band: all that is not above inner is below it.
		s.siftBoxes(after(inner), inner)
		weight, _ := s.tally()
		return weight, weight
	}
	outer := s.limit(math.Nextafter(radius*(1+eps), radius))

	// A subtree that reaches past inner but not past outer is left unopened, and
	// counts towards the upper bound alone.
	var certain, possible kernel.Sum
	for s.beginSift(0, inner, 0); s.level >= 0; {
		s.probe.Lo = after(inner)
		_, below, _ := s.open()
		certain.Add(below)
		s.probe.Lo = after(outer)
		children, below, _ := s.open()
		possible.Add(below)
		s.descend(children, 0, false)
	}
	s.probe.Lo = after(inner)
	inLeaves, _ := s.tally()
	// The excluded item is taken off both sums, though it may be in the upper alone.
	lower = max(certain.Value()+inLeaves, 0)
	return lower, max(lower, possible.Value()+inLeaves)
}
