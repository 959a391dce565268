package tree

import (
	"math"

	"github.com/geohost/geohost/internal/metric"
)

// limit returns the greatest key whose distance is at most radius, so that a
// reported distance used as a radius includes its item.
func (s *Searcher) limit(radius float64) float64 {
	if radius == s.lastRadius && s.lastLimit > 0 {
		return s.lastLimit
	}
	key := tieLimit(s.keyOf(radius))
	if s.metric.Flat && key < maxKey {
		// A square root is correctly rounded, so the limit is within two steps of the square.
		key = after(after(radius * radius))
	}
	for s.distance(key) > radius {
		key = before(key)
	}
	s.lastRadius, s.lastLimit = radius, key
	return key
}

// tieLimit returns a key at or above every key that reports the same distance as key.
func tieLimit(key float64) float64 {
	if key < maxKey/2 {
		return after(key * (1 + metric.KeyRounding))
	}
	return maxKey
}

// after returns the next number above a key.
func after(key float64) float64 { return math.Float64frombits(math.Float64bits(key) + 1) }

// before returns the next number below a positive key.
func before(key float64) float64 { return math.Float64frombits(math.Float64bits(key) - 1) }

func (t *Tree) distance(key float64) float64 { return t.metric.Distance(metric.Key(key)) }

func (t *Tree) keyOf(distance float64) float64 { return float64(t.metric.Key(distance)) }
