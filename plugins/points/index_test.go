package points_test

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

var seeds = flag.Int("seeds", 7, "how many data sets of each shape to try")

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

func build(t testing.TB, data sdk.Dataset) *points.Index {
	t.Helper()
	index, err := points.NewIndex(t.Context(), data)
	if err != nil {
		t.Fatal(err)
	}
	return index
}

func plain(dim int, coords ...float64) sdk.Dataset {
	return sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: dim, Coords: coords}}}
}

func TestIndexObeysTheLaws(t *testing.T) {
	for i, shape := range synth.All {
		t.Run(shape.Name, func(t *testing.T) {
			t.Parallel()
			for seed := range *seeds {
				r := seeded(seed*len(synth.All) + i)
				data := synth.Dataset(r, shape, 3000)
				judge := laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}}
				if err := judge.Trial(t.Context(), r, synth.Queries(r, data, 40)); err != nil {
					t.Fatalf("seed %d, %d rows in %d dimensions: %v", seed, data.Len(), data.Points.Dim, err)
				}
			}
		})
	}
}

// Dense batches on deep trees reach the paths where queries share work, and where eps ends a search early.
func TestDenseBatchesObeyTheLaws(t *testing.T) {
	for i, shape := range synth.All {
		t.Run(shape.Name, func(t *testing.T) {
			t.Parallel()
			for seed := range 1 + *seeds/12 {
				r := seeded(seed*len(synth.All) + i)
				const n = 40000
				data := shape.Dataset(r, n, 1+(i+seed)%3)
				data.Weights = synth.Weights(r, n)
				index := build(t, data)
				queries := sdk.Queries{Points: data.Points.Slice(0, n/4)}
				if (i+seed)%2 == 1 {
					for row := range queries.Len() {
						queries.Exclude = append(queries.Exclude, int64(row))
					}
				}
				unit := index.Info().Weight / n
				for _, eps := range []float64{0, []float64{0.1, 1}[r.IntN(2)]} {
					judge := laws.Judge{Oracle: index, Set: scan.Set{Dataset: data}, Stride: 797}
					req := sdk.KthRequest{Queries: queries, K: sdk.Ranks(unit, 8*unit, 300*unit, 20000*unit), Eps: eps}
					if err := judge.Kth(t.Context(), req); err != nil {
						t.Fatalf("seed %d: %v", seed, err)
					}
				}
			}
		})
	}
}

func TestSameBitsOnEveryKernelAndThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	units := kernel.Available()
	if len(units) == 1 {
		// A processor with only the portable kernel still compares thread counts.
		units = []kernel.ISA{kernel.Portable, kernel.Portable}
	}
	for i, shape := range synth.All {
		r := seeded(i)
		data := shape.Dataset(r, 20000, 2+i%3)
		data.Weights = synth.Weights(r, 20000)
		queries := sdk.Queries{Points: synth.Queries(r, data, 600)}
		var want []any
		for run, unit := range units {
			threads := 1 + 2*run
			t.Setenv("GEOHOST_KERNEL", unit.String())
			runtime.GOMAXPROCS(threads)
			index := build(t, data)
			if got := index.Info().Details["kernel"]; got != unit.String() {
				t.Fatalf("asked for %v, got %s", unit, got)
			}
			var got []any
			for _, eps := range []float64{0, 0.2} {
				weight := index.Info().Weight
				kth, kthErr := index.Kth(t.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(weight/5000, weight/50, weight/2), Eps: eps})
				count, countErr := index.Count(t.Context(), sdk.CountRequest{Queries: queries, Radius: sdk.Values{0.2}, Eps: eps})
				if err := errors.Join(kthErr, countErr); err != nil {
					t.Fatal(err)
				}
				got = append(got, kth, count)
			}
			if want == nil {
				want = got
			} else if !reflect.DeepEqual(got, want) {
				t.Errorf("%s: %v on %d threads differs from the portable kernel on one", shape.Name, unit, threads)
			}
		}
	}
}

// Queries that lie far closer together than eps of their distance answer from each other's exact answers.
func TestCrowdedQueriesObeyTheLaws(t *testing.T) {
	r := seeded(1)
	data := synth.Uniform.Dataset(r, 20000, 3)
	queries := sdk.Queries{Points: synth.Uniform.Points(r, 4000, 3)}
	for i := range queries.Points.Coords {
		queries.Points.Coords[i] /= 5
	}
	for _, weights := range [][]float64{nil, synth.Weights(r, data.Len())} {
		data.Weights = weights
		index := build(t, data)
		judge := laws.Judge{Oracle: index, Set: scan.Set{Dataset: data}, Stride: 61}
		if err := judge.Kth(t.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(index.Info().Weight / 4), Eps: 0.1}); err != nil {
			t.Fatal(err)
		}
		// These are drawn from few places, and each leaves out another row.
		queries.Exclude = nil
		for i := range queries.Len() {
			queries.Exclude = append(queries.Exclude, int64(i))
			copy(queries.Points.At(i), queries.Points.At(i%500))
		}
	}
}

func TestLoneQueriesFromManyGoroutines(t *testing.T) {
	data := sdk.Dataset{Items: sdk.Items{Points: synth.Clustered.Points(seeded(1), 5000, 3)}}
	index := build(t, data)
	var workers sync.WaitGroup
	for worker := range 8 {
		workers.Go(func() {
			r := seeded(worker)
			queries := synth.Queries(r, data, 30)
			for i := range queries.Len() {
				k := float64(1 + r.IntN(2000))
				want := scan.Set{Dataset: data}.Rank(queries.At(i), sdk.NoRow)[int(k)-1]
				if got, row, err := index.KthDistance(queries.At(i), k); got != want.Distance || row != want.Row || err != nil {
					t.Errorf("k = %v: got row %d at %v, %v; want %+v", k, row, got, err, want)
				}
			}
		})
	}
	workers.Wait()
}

func TestWeightsThatRound(t *testing.T) {
	const n = 300000
	data := plain(1)
	for i := range n {
		data.Points.Coords, data.Weights = append(data.Points.Coords, float64(i+1)), append(data.Weights, 0.1)
	}
	index := build(t, data)
	for _, rows := range []float64{1, 8, 10, 12345, n - 1, n} {
		if got, _, err := index.KthDistance([]float64{0}, rows/10); got != rows || err != nil {
			t.Errorf("k = %v: got %v, %v", rows/10, got, err)
		}
	}
}

func TestAReportedArcIncludesItsPlace(t *testing.T) {
	for i, shape := range synth.Places {
		data := shape.Dataset(seeded(i), 2000, 2)
		index, queries := build(t, data), sdk.Queries{Points: synth.Queries(seeded(i), data, 500)}
		for _, k := range []float64{3, 100, 2000} {
			kth, err := index.Kth(t.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(k)})
			if err != nil {
				t.Fatal(err)
			}
			counts, err := index.Count(t.Context(), sdk.CountRequest{Queries: queries, Radius: kth.Value})
			if err != nil || slices.Min(counts.Value) < k {
				t.Errorf("%s: the distance of rank %v holds only %v: %v", shape.Name, k, slices.Min(counts.Value), err)
			}
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	negative, balls := plain(1, 1, 2), plain(1, 1, 2)
	negative.Weights, balls.Radii = []float64{1, -1}, []float64{1, 1}
	for name, data := range map[string]sdk.Dataset{
		"empty": plain(2), "ragged": plain(2, 1, 2, 3), "NaN": plain(1, 1, math.NaN()), "huge": plain(1, 1e200),
		"no dimension": plain(0, 1), "negative weight": negative, "radii": balls,
	} {
		if _, err := points.NewIndex(t.Context(), data); !errors.Is(err, sdk.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	index, origin := build(t, plain(1, 1, 2, 3)), sdk.Points{Dim: 1, Coords: []float64{0}}
	for _, k := range []float64{0, -1, 4, math.NaN(), math.Inf(1)} {
		if _, _, err := index.KthDistance(origin.Coords, k); !errors.Is(err, sdk.ErrRank) {
			t.Errorf("k = %v: got %v", k, err)
		}
	}
	_, err := index.Kth(t.Context(), sdk.KthRequest{Queries: sdk.Queries{Points: origin, Exclude: []int64{0}}, K: sdk.Ranks(3)})
	if !errors.Is(err, sdk.ErrRank) {
		t.Errorf("k = n with a row left out: got %v", err)
	}
	if _, _, err := index.KthDistance([]float64{0, 0}, 1); !errors.Is(err, sdk.ErrInvalid) {
		t.Errorf("wrong dimension: got %v", err)
	}
}

func TestCancelledContextsStopWork(t *testing.T) {
	data := sdk.Dataset{Items: sdk.Items{Points: synth.Uniform.Points(seeded(1), 5000, 2)}}
	index := build(t, data)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, buildErr := points.NewIndex(ctx, data)
	_, askErr := index.Kth(ctx, sdk.KthRequest{Queries: sdk.Queries{Points: data.Points}, K: sdk.Ranks(5)})
	if !errors.Is(buildErr, context.Canceled) || !errors.Is(askErr, context.Canceled) {
		t.Errorf("got %v and %v", buildErr, askErr)
	}
}

func TestHighDimensionsScanInBlocks(t *testing.T) {
	for seed, shape := range []synth.Shape{synth.Uniform, synth.Sphere, synth.Grid, synth.Uniform, synth.Sphere, synth.Uniform} {
		r := seeded(seed)
		data := shape.Dataset(r, 2500, 40)
		data.Weights = synth.Weights(r, data.Len())
		judge := laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}, Stride: 3}
		if err := judge.Trial(t.Context(), r, synth.Queries(r, data, 60)); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

// Tasks that run side by side share one scratch array.
func TestParallelBuildsKeepEveryItem(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	data := synth.Uniform.Dataset(seeded(1), 1_000_000, 3)
	for range 6 {
		if err := (laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}}).Items(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
}
