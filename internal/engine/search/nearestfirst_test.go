package search

import (
	"cmp"
	"math"
	"testing"
)

func TestNearestFirstFindsTheFirstByDistanceAndRow(t *testing.T) {
	eachQuery(t, false, func(f *fixture) error {
		k, radius := 1+f.IntN(maxNearestFirst), f.ranking[f.IntN(maxNearestFirst)].Distance
		kth := f.nearestFirst.kth(k)
		return cmp.Or(
			f.checkExact(kth.distances(f.query.metric), float64(k)),
			f.checkList(f.nearestFirst.nearest(k, radius), k, radius),
			f.checkList(f.nearestFirst.nearest(k, math.Inf(1)), k, math.Inf(1)))
	})
}
