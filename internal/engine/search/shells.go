package search

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
)

const (
	// bucketsPerLimit keeps two limits out of one bucket, whether the radii are in even steps or in even ratios.
	bucketsPerLimit = 64
	// maxBuckets keeps the table to 4 MB.
	maxBuckets = 1 << 20
	// maxSpread is how far from the median limit, as a ratio, the buckets extend. A radius
	// beyond that, such as 0 or one that stands for infinity, would waste most of them.
	maxSpread = 0x1p64
)

// Shells is the parts into which some radii cut the space around a query. Shell j holds the keys
// above limit j-1 and up to limit j, and the last one those beyond every limit. It is safe for concurrent use.
type Shells struct {
	// limits holds the radii's distinct key limits in ascending order, and then +Inf, which stops every search.
	limits []metric.Key
	// ofRadius holds the shell that ends at each radius, in the order given.
	ofRadius []int
	buckets  bucketTable
}

// bucketTable finds about where a key lies among the limits. Keys order as their bits do, so their leading bits sort them into buckets.
type bucketTable struct {
	// below[i] is how many limits are under bucket i. The first and the last bucket extend without end.
	below []int32
	// A key's bucket is its bits shifted right by shift, less lowest.
	shift  uint8
	lowest int
	// crowded tells that some bucket holds more than one limit.
	crowded bool
}

// NewShells takes one or more radii, in any order.
func NewShells(m *metric.Metric, radii []float64) *Shells {
	given := make([]metric.Key, len(radii))
	for i, radius := range radii {
		given[i] = m.KeyLimit(radius)
	}
	limits := slices.Clone(given)
	slices.Sort(limits)
	limits = slices.Compact(limits)
	s := &Shells{limits: append(limits, metric.Key(math.Inf(1))), ofRadius: make([]int, len(radii)), buckets: newBucketTable(limits)}
	for i, limit := range given {
		s.ofRadius[i] = s.of(limit)
	}
	return s
}

func newBucketTable(limits []metric.Key) bucketTable {
	median := limits[len(limits)/2]
	first, _ := slices.BinarySearch(limits, median/maxSpread)
	end, _ := slices.BinarySearch(limits, (min(median, metric.MaxKey/maxSpread) * maxSpread).Next())
	least, most := limits[first], limits[end-1]
	var t bucketTable
	for leadingBits(most, t.shift)-leadingBits(least, t.shift) > min(bucketsPerLimit*len(limits), maxBuckets) {
		t.shift++
	}
	// There is one more bucket at each end, for all that lies beyond.
	t.lowest = leadingBits(least, t.shift) - 1
	t.below = make([]int32, leadingBits(most, t.shift)-t.lowest+2)
	below := 0
	for i := 1; i < len(t.below); i++ {
		for below < len(limits) && leadingBits(limits[below], t.shift) < t.lowest+i {
			below++
		}
		t.below[i] = int32(below)
		t.crowded = t.crowded || t.below[i]-t.below[i-1] > 1
	}
	t.crowded = t.crowded || len(limits)-below > 1
	return t
}

func leadingBits(key metric.Key, shift uint8) int {
	return int(math.Float64bits(float64(key)) >> (shift % 64))
}

// entry returns the entry of a table for a bucket, which may lie beyond either end.
func entry(below []int32, bucket int) int {
	// This clamps by sign bits, as branches would often be mispredicted.
	bucket &^= bucket >> 63
	excess := bucket - (len(below) - 1)
	return int(below[bucket-excess&^(excess>>63)])
}

// isBelow returns 1 if a < b and 0 otherwise, without a branch.
func isBelow(a, b metric.Key) int {
	return int((math.Float64bits(float64(a)) - math.Float64bits(float64(b))) >> 63)
}

// count returns the number of limits.
func (s *Shells) count() int { return len(s.limits) - 1 }

// endsBelow reports whether a shell, which need not exist, ends below a key.
func (s *Shells) endsBelow(shell int, key metric.Key) bool {
	return shell < len(s.limits) && s.limits[shell] < key
}

// of returns a key's shell, which is how many limits are below it.
func (s *Shells) of(key metric.Key) int {
	shell := entry(s.buckets.below, leadingBits(key, s.buckets.shift)-s.buckets.lowest)
	shell += isBelow(s.limits[shell], key)
	if s.limits[shell] < key {
		return s.searchFrom(shell, key)
	}
	return shell
}

// searchFrom finds the shell of a key that is beyond a given shell, in steps that double.
func (s *Shells) searchFrom(shell int, key metric.Key) int {
	step := 1
	for s.endsBelow(shell+step, key) {
		shell += step
		step *= 2
	}
	ahead, _ := slices.BinarySearch(s.limits[shell:min(shell+step, len(s.limits))], key)
	return shell + ahead
}

// locate writes the shell of each key, as [Shells.of] finds it. Its first loop has no branch and no call.
func (s *Shells) locate(keys []metric.Key, shells []int32) {
	below, shift, lowest, limits := s.buckets.below, s.buckets.shift, s.buckets.lowest, s.limits
	shells = shells[:len(keys)]
	for i, key := range keys {
		shell := entry(below, leadingBits(key, shift)-lowest)
		shells[i] = int32(shell + isBelow(limits[shell], key))
	}
	if !s.buckets.crowded {
		return
	}
	for i, key := range keys {
		if limits[shells[i]] < key {
			shells[i] = int32(s.searchFrom(int(shells[i]), key))
		}
	}
}
