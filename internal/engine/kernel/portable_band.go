package kernel

import "math"

// This file compares keys with a band as integers, which takes fewer instructions than comparing floats.

// ordinal returns an integer that orders as a key does. That is its bits, as no key is negative or NaN.
func ordinal(key float64) int64 { return int64(math.Float64bits(key)) }

// ordinalBand is a closed band of ordinals. Neither end is under -1, so no difference from a key overflows.
type ordinalBand struct{ lo, hi int64 }

// ordinalBand returns the band that holds the same keys as the probe's, whose ends may be negative or -0.
func (p *Probe) ordinalBand() ordinalBand {
	band := ordinalBand{max(ordinal(float64(p.Lo)), 0), max(ordinal(float64(p.Hi)), 0)}
	if p.Hi < 0 {
		band.hi = -1
	}
	return band
}

// pushLess shifts a mask up, and sets its lowest bit if a < b. A loop that pushes
// from its last index down to 0 leaves the result for index i in bit i.
func pushLess(mask uint32, a, b int64) uint32 { return 2*mask + uint32(uint64(a-b)>>63) }

// sides tells where a leaf's keys lie. Bit i of each mask is for item i.
type sides struct{ under, above uint32 }

// sidesOf compares a leaf's keys with a band.
func sidesOf(keys *[LeafSize]float64, band ordinalBand) (s sides) {
	for i := LeafSize - 1; i >= 0; i-- {
		key := ordinal(keys[i])
		s = sides{pushLess(s.under, key, band.lo), pushLess(s.above, band.hi, key)}
	}
	return s
}
