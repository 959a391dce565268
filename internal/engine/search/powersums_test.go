package search

import (
	"fmt"
	"math"
	"testing"
)

func TestPowerSumsTakeOnlyAShareOfTheLastItem(t *testing.T) {
	eachQuery(t, false, func(f *fixture) error {
		k := float64(f.IntN(len(f.ranking))) + 0.5
		for _, power := range []float64{1, 2} {
			want := f.ranking.Sum(k, func(x float64) float64 { return math.Pow(x, power) })
			// The SDK's first law allows a sum this error.
			if got := f.PowerSum(k, power, f.ranking.Kth(k)); math.Abs(got-want) > 1e-12*want {
				return fmt.Errorf("k = %v, power = %v: got %v, want %v", k, power, got, want)
			}
		}
		return nil
	})
}
