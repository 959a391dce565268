package search

import (
	"math"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/metric"
)

func TestShellsPlaceKeysAsABinarySearchDoes(t *testing.T) {
	r := seeded(1)
	for name, radius := range map[string]func(i int) float64{
		"even steps":  func(i int) float64 { return float64(i) / 100 },
		"even ratios": func(i int) float64 { return math.Ldexp(1, i%900-450) },
		"repeated":    func(int) float64 { return float64(r.IntN(4)) },
		"crowded":     func(i int) float64 { return float64(1+i%2*1000) + float64(i)/0x1p45 },
		"extreme":     func(int) float64 { return []float64{0, 1e-300, 1e-160, 1, 1e150, math.MaxFloat64}[r.IntN(6)] },
	} {
		for _, n := range []int{1, 2, 3, 1000} {
			radii := make([]float64, n)
			for i := range radii {
				radii[i] = radius(i)
			}
			shells := NewShells(metric.Euclidean(2), radii)
			keys := []metric.Key{0, metric.MaxKey}
			for _, limit := range shells.limits[:shells.count()] {
				keys = append(keys, limit, limit.Next(), max(limit, 1e-300).Previous(), limit*metric.Key(r.Float64()))
			}
			located := make([]int32, len(keys))
			shells.locate(keys, located)
			for i, key := range keys {
				want, _ := slices.BinarySearch(shells.limits, key)
				if shells.of(key) != want || int(located[i]) != want {
					t.Fatalf("%d radii, %s: key %v is in shell %d, not %d or %d", n, name, key, want, shells.of(key), located[i])
				}
			}
		}
	}
}
