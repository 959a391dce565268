package points_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// A k that all queries share is summed from a listing, and a k for each by the general search, which the laws check.
func TestSumsFromListingsAgreeWithTheGeneralSearch(t *testing.T) {
	const n = 300
	random := rand.New(rand.NewPCG(1, 2))
	for _, dim := range []int{1, 3, 20} {
		for _, draw := range []func() float64{random.Float64, func() float64 { return float64(random.IntN(3)) }} {
			data := sdk.Points{Dim: dim, Coords: make([]float64, n*dim)}
			for i := range data.Coords {
				data.Coords[i] = draw()
			}
			index, err := points.NewIndex(t.Context(), sdk.Dataset{Items: sdk.Items{Points: data}})
			if err != nil {
				t.Fatal(err)
			}
			for _, queries := range []sdk.Queries{{Points: data}, {Own: &sdk.OwnRows{To: n}}, {Own: &sdk.OwnRows{To: n, ExcludeSelf: true}}} {
				for _, k := range []float64{1, 20, 64} {
					sums := func(ranks sdk.Values) []float64 {
						b, err := index.PowerSums(t.Context(), sdk.PowerSumsRequest{Queries: queries, K: ranks, Power: 1})
						if err != nil {
							t.Fatal(err)
						}
						return b.Value
					}
					near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-15*b }
					if !slices.EqualFunc(sums(sdk.Values{k}), sums(slices.Repeat(sdk.Values{k}, n)), near) {
						t.Errorf("%d-D, k = %v, own rows %v: the sums differ", dim, k, queries.Own)
					}
				}
			}
		}
	}
}
