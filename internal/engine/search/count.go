package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// Count bounds the weight within a radius. The upper bound is at most the weight
// within (1+eps) times the radius.
func (s *Searcher) Count(radius, eps float64) (lower, upper float64) {
	q := &s.query
	inner := q.keyLimit(radius)
	// An approximate count can take the excluded item off its sums only if that weighs 1 and is within the radius.
	mustBeExact := eps == 0 || q.excluded != tree.None && (q.weights.Weighted() || q.key(q.excluded) > inner)
	if mustBeExact {
		weight := s.counter.weightUpTo(inner)
		return weight, weight
	}
	outer := q.metric.KeyLimit(math.Nextafter(radius*(1+eps), radius))
	return s.counter.weightBetween(inner, outer)
}

// weightUpTo returns the weight of the items whose keys are at most a limit.
func (d *descent) weightUpTo(limit metric.Key) float64 {
	// In this empty band, all that is not above it is below it.
	d.toLeaves(limit.Next(), limit)
	weight, _ := d.weigh()
	return weight
}

// weightBetween bounds the weight up to the key inner, by no more than the weight up to outer. A subtree
// that extends past inner but not past outer is left unopened, and counts towards the upper bound alone.
func (d *descent) weightBetween(inner, outer metric.Key) (lower, upper float64) {
	var certain, possible kernel.Sum
	d.begin(0, inner, 0)
	for d.childLevel >= 0 {
		d.lo = inner.Next()
		certain.Add(d.expand().below)
		d.lo = outer.Next()
		next := d.expand()
		possible.Add(next.below)
		d.descend(expansion{children: next.children})
	}
	d.lo = inner.Next()
	inLeaves, _ := d.weigh()
	// The excluded item is taken off both sums, though it may be in the upper alone.
	lower = max(certain.Value()+inLeaves, 0)
	return lower, max(lower, possible.Value()+inLeaves)
}
