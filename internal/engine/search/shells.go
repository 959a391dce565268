package search

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
)

// Keys order as their bits do, so their leading bits sort them into buckets. With 5 bits of the fraction
// there are 32 buckets to a doubling, and the table covers keys down to 2^-32 of the greatest limit.
const (
	bucketShift = 52 - 5
	bucketCount = 1024
)

// shellTable finds a key's place among ascending limits. Few buckets hold a limit, so it seldom has to step.
type shellTable struct {
	// limits ends with +Inf, which stops every search.
	limits []metric.Key
	// below[i] is how many limits are under bucket lowest+i. The first and the last bucket extend without end.
	below  [bucketCount]int32
	lowest int
}

func bucketOf(key metric.Key) int { return int(math.Float64bits(float64(key)) >> bucketShift) }

// fill sets the limits, of which there is at least one.
func (t *shellTable) fill(limits []metric.Key) {
	t.limits = append(slices.Clip(limits), metric.Key(math.Inf(1)))
	// The last bucket is above every limit.
	t.lowest = bucketOf(limits[len(limits)-1]) + 1 - (bucketCount - 1)
	below := 0
	for i := 1; i < bucketCount; i++ {
		for below < len(limits) && bucketOf(limits[below]) < t.lowest+i {
			below++
		}
		t.below[i] = int32(below)
	}
}

// of returns how many limits are below a key.
func (t *shellTable) of(key metric.Key) int {
	shell := int(t.below[min(max(bucketOf(key)-t.lowest, 0), bucketCount-1)])
	for t.limits[shell] < key {
		shell++
	}
	return shell
}
