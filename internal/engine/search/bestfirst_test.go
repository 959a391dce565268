package search

import (
	"cmp"
	"math"
	"testing"
)

func TestBestFirstFindsTheFirstByDistanceAndRow(t *testing.T) {
	eachQuery(t, false, func(f *fixture) error {
		k, radius := 1+f.IntN(maxBestFirst), f.ranking[f.IntN(maxBestFirst)].Distance
		kth := f.bestFirst.kth(k)
		return cmp.Or(
			f.checkExact(kth.distances(f.query.metric), float64(k)),
			f.checkList(f.bestFirst.nearest(k, radius), k, radius),
			f.checkList(f.bestFirst.nearest(k, math.Inf(1)), k, math.Inf(1)))
	})
}
