package tree

import "math"

// keyRounding bounds the relative difference of two keys that report the same
// distance: a square root halves it, and rounds to within 2^-53.
const keyRounding = 8 * 0x1p-53

// distance returns the distance that a key stands for.
func (t *Tree) distance(key float64) float64 { return math.Sqrt(key) }

// roughLimit returns the key of a distance, within keyRounding.
func (t *Tree) roughLimit(distance float64) float64 { return distance * distance }

// limit returns the greatest key whose distance is at most radius, so that a
// reported distance used as a radius includes its item.
func (t *Tree) limit(radius float64) float64 {
	key := tieLimit(t.roughLimit(radius))
	for t.distance(key) > radius {
		key = before(key)
	}
	return key
}

// tieLimit returns a key at or above every key that reports the same distance as key.
func tieLimit(key float64) float64 {
	if key < maxKey/2 {
		return after(key * (1 + keyRounding))
	}
	return maxKey
}

// after returns the next number above a key.
func after(key float64) float64 { return math.Float64frombits(math.Float64bits(key) + 1) }

// before returns the next number below a positive key.
func before(key float64) float64 { return math.Float64frombits(math.Float64bits(key) - 1) }

func squaredGap(a, b []float64) float64 {
	sum := 0.0
	for axis, x := range a {
		gap := x - b[axis]
		sum += float64(gap * gap)
	}
	return sum
}
