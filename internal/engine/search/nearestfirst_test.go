package search

import (
	"cmp"
	"math"
	"testing"
)

func TestNearestFirstFindsTheFirstByDistanceAndRow(t *testing.T) {
	eachQuery(t, false, func(f *fixture) error {
		k, radius := 1+f.IntN(maxNearestFirst), f.ranking[f.IntN(maxNearestFirst)].Distance
		return cmp.Or(
			f.checkExact(f.Kth(float64(k), 0, new(History)), float64(k)),
			f.checkList(f.nearestFirst.nearest(k, radius), k, radius),
			f.checkList(f.nearestFirst.nearest(k, math.Inf(1)), k, math.Inf(1)))
	})
}
