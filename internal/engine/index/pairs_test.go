package index

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

func TestPairsAtManyRadiiMatchTheScanOnEveryKernelAndThreadCount(t *testing.T) {
	euclidean := sdk.Metric{Name: sdk.Euclidean}
	for i, space := range []sdk.Metric{euclidean, euclidean.WithBox([]float64{1, 1}), {Name: "manhattan"}, {Name: "chebyshev"}, {Name: sdk.Geo}} {
		for _, weighted := range []bool{false, true} {
			r := rand.New(rand.NewPCG(uint64(i), 31))
			data := sdk.Dataset{Items: sdk.Items{Points: synth.Uniform.Points(r, 1500, 2)}, Metric: space}
			req := sdk.PairCountsRequest{Queries: sdk.Queries{Own: &sdk.OwnRows{From: 100, To: 250, ExcludeSelf: i%2 == 0}}}
			if weighted {
				data.Weights, req.Weights = synth.Weights(r, data.Len()), synth.Weights(r, req.Queries.Len())
			}
			// The radii are in no order, may repeat, and each has an item on its edge.
			set := scan.Set{Dataset: data}
			ranking := set.Rank(data.Points.At(100), sdk.NoRow)
			for range 150 {
				req.Radii = append(req.Radii, ranking[r.IntN(600)].Distance)
			}
			var first []float64
			for threads, isa := range slices.Repeat(kernel.Available(), 2) {
				t.Setenv("GEOHOST_KERNEL", isa.String())
				x, err := New(t.Context(), "index", data, tree.Borrowed)
				if err != nil {
					t.Fatal(err)
				}
				sums, err := x.PairCounts(parallel.WithLimit(t.Context(), threads+1), req)
				if first == nil && err == nil {
					first, err = sums, laws.Judge{Oracle: x, Set: set}.PairCounts(t.Context(), req)
				}
				if err != nil || !slices.Equal(sums, first) {
					t.Errorf("%s, weighted %v, %v on %d threads: the sums differ, or: %v", space.Name, weighted, isa, threads+1, err)
				}
			}
		}
	}
}

func TestPairsOfAllOwnRowsAreThoseOfTheirCoordinates(t *testing.T) {
	euclidean := sdk.Metric{Name: sdk.Euclidean}
	spaces := []sdk.Metric{euclidean, euclidean.WithBox([]float64{0.7, 1}), {Name: "manhattan"}, {Name: "chebyshev"}, {Name: sdk.Geo}}
	for seed := range 20 {
		r := rand.New(rand.NewPCG(uint64(seed), 32))
		data := sdk.Dataset{Items: sdk.Items{Points: synth.Uniform.Points(r, 1+r.IntN(2500), 2)}, Metric: spaces[seed%len(spaces)]}
		if seed%2 == 0 {
			// On a lattice, rows repeat and many pairs lie on an edge.
			for i, x := range data.Points.Coords {
				data.Points.Coords[i] = math.Floor(x*30) / 30
			}
		}
		n, excludeSelf := data.Len(), r.IntN(2) == 0
		own := sdk.PairCountsRequest{Queries: sdk.Queries{Own: &sdk.OwnRows{To: n, ExcludeSelf: excludeSelf}}, Radii: []float64{0}}
		if seed%3 == 0 {
			data.Weights = synth.Weights(r, n)
			own.Weights = [][]float64{data.Weights, data.Weights, synth.Weights(r, n), nil}[seed/3%4]
		}
		ranking := scan.Set{Dataset: data}.Rank(data.Points.At(0), sdk.NoRow)
		for range []int{2, 10, 100}[r.IntN(3)] {
			own.Radii = append(own.Radii, ranking[r.IntN(n/4+1)].Distance)
		}
		given := own
		given.Queries = sdk.Queries{Points: data.Points}
		for row := 0; excludeSelf && row < n; row++ {
			given.Queries.Exclude = append(given.Queries.Exclude, int64(row))
		}
		x, err := New(t.Context(), "index", data, tree.Borrowed)
		if err != nil {
			t.Fatal(err)
		}
		got, ownErr := x.PairCounts(t.Context(), own)
		want, givenErr := x.PairCounts(t.Context(), given)
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*b }
		if ownErr != nil || givenErr != nil || !slices.EqualFunc(got, want, near) {
			t.Errorf("seed %d: got %v, %v; want %v, %v", seed, got, ownErr, want, givenErr)
		}
	}
}

func TestRunTotalsDoNotRound(t *testing.T) {
	totals := newRunTotals(2, true)
	for _, sums := range [][]float64{{1 << 53, 1}, {1, math.NaN()}, {1, 1}} {
		totals.add(sums)
	}
	if got, want := totals.values(), []float64{1<<53 + 2, math.Inf(1)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
