package quorum

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// checkGreedy fails unless each cluster's radius is the least k-th distance that a scan finds among the rows left.
func checkGreedy(t *testing.T, data sdk.Dataset, k float64) {
	t.Helper()
	clusters, _, err := OfPoints(t.Context(), data, k)
	if err != nil || len(clusters) == 0 {
		t.Fatalf("%d clusters: %v", len(clusters), err)
	}
	left, tolerance := scan.Set{Dataset: data}, 0.0
	left.Weights = slices.Clone(data.Weights)
	if data.Metric.Name == sdk.Geo {
		tolerance = 1e-7
	}
	for number, c := range clusters {
		least := math.Inf(1)
		for i, weight := range left.Weights {
			if weight > 0 {
				least = min(least, left.Rank(data.Points.At(i), sdk.NoRow).Kth(k))
			}
		}
		if math.Abs(c.Radius-least) > 1e-12*least+tolerance*(least+1) {
			t.Fatalf("cluster %d has radius %v, but the least is %v", number, c.Radius, least)
		}
		for _, row := range c.Rows {
			left.Weights[row] = 0
		}
	}
}

func TestEachClusterIsTheSmallestLeft(t *testing.T) {
	for seed, shape := range synth.All {
		t.Run(shape.Name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(uint64(seed), 1))
			data, total := shape.Dataset(r, 290, 1+seed%3), 0.0
			for i := range data.Len() {
				// A gradient, a heavy tail or even weights.
				weight := [3]float64{math.Exp(-float64(i) / 40), math.Exp(2 * r.NormFloat64()), 1}[seed/2%3]
				data.Weights = append(data.Weights, weight)
				total += weight
			}
			checkGreedy(t, data, total/7.3)
		})
	}
}

// A stray row's k-th distance, less its distance from the others, is all rounding, and must not pass for their floor.
func TestStrayRowsRaiseNoFloorTooHigh(t *testing.T) {
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 2))
		data := synth.Uniform.Dataset(r, 60, 3)
		data.Weights = slices.Repeat([]float64{1}, data.Len())
		for i := range 3 * 9 {
			data.Points.Coords[i] *= 1e16
		}
		checkGreedy(t, data, 5)
	}
}
