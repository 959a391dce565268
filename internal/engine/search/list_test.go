package search

import (
	"cmp"
	"math"
	"testing"
)

func TestListingsAreInOrderOfDistanceAndRow(t *testing.T) {
	eachQuery(t, false, func(f *fixture) error {
		k, radius := 1+f.IntN(len(f.ranking)), f.someDistance()
		return cmp.Or(
			f.checkList(f.Within(radius, nil), math.MaxInt, radius),
			f.checkList(f.Neighbors(k, radius, new(History)), k, radius),
			f.checkList(f.Neighbors(k, math.Inf(1), new(History)), k, math.Inf(1)))
	})
}
