package tree

import (
	"math"

	"github.com/geohost/geohost/internal/kernel"
)

// Count bounds the weight within a radius. The upper bound is at most the weight
// within (1+eps) times the radius.
func (s *Searcher) Count(radius, eps float64) (lower, upper float64) {
	inner := s.limit(radius)
	if eps == 0 || s.excluded != None && (s.mass.Weighted() || s.key(s.probe.Query, s.excluded) > inner) {
		// An empty band: all that is not above inner is below it.
		s.sift(after(inner), inner, 0)
		return s.below.Value(), s.below.Value()
	}
	outer := s.limit(math.Nextafter(radius*(1+eps), radius))

	// A subtree that reaches past inner but not past outer is left unopened, and
	// counts towards the upper bound alone.
	var certain, possible kernel.Sum
	f := s.beginSift(0, inner, 0)
	for f.level >= 0 {
		s.probe.Lo = after(inner)
		certain.Add(f.open().below)
		s.probe.Lo = after(outer)
		o := f.open()
		possible.Add(o.below)
		f.descend(opening{children: o.children})
	}
	s.probe.Lo = after(inner)
	f.finish()
	// The excluded item is taken off both sums, though it may be in the upper alone.
	lower = max(certain.Value()+s.below.Value(), 0)
	return lower, max(lower, possible.Value()+s.below.Value())
}
