package points_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// thinByScan follows the definition, one row at a time.
func thinByScan(t *testing.T, data sdk.Dataset, radius float64, priority sdk.Attribute) (rows []int64) {
	distance, err := data.Metric.Distance(data.Points.Dim)
	if err != nil {
		t.Fatal(err)
	}
	row := func(i int) int64 {
		if data.Rows == nil {
			return int64(i)
		}
		return data.Rows[i]
	}
	order := make([]int, data.Len())
	for i := range order {
		order[i] = i
	}
	// Compare puts NaN below every number.
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(priority.Number(row(b)), priority.Number(row(a))) })
	var kept []int
	for _, i := range order {
		if !slices.ContainsFunc(kept, func(k int) bool { return distance(data.Points.At(k), data.Points.At(i)) <= radius }) {
			kept, rows = append(kept, i), append(rows, row(i))
		}
	}
	slices.Sort(rows)
	return rows
}

func wantThinned(ctx context.Context, t *testing.T, o sdk.Oracle, radius float64, priority sdk.Attribute, want []int64) {
	t.Helper()
	got, err := points.Thin(ctx, o, radius, priority)
	if err != nil || !slices.Equal(got, want) {
		t.Fatalf("%v at r = %v: kept %d rows, %v; want %d others", o.Info().Metric, radius, len(got), err, len(want))
	}
}

func TestThinAgreesWithAScan(t *testing.T) {
	priorities := []float64{math.NaN(), math.Inf(-1), -2.5, -1e-300, math.Copysign(0, -1), 0, 0.1, 7, math.Inf(1)}
	for seed, shape := range synth.All {
		r := seeded(seed)
		data := synth.Dataset(r, shape, 600)
		data.Rows = make([]int64, data.Len())
		if seed%5 != 0 {
			data.Weights = nil
		}
		numbers := make([]float64, data.Len())
		for i := range data.Rows {
			data.Rows[i] = int64(i * []int{1, 3, 100}[seed%3])
			numbers[i] = append(priorities, r.NormFloat64())[r.IntN(len(priorities)+1)]
		}
		index, ctx := build(t, data), parallel.WithLimit(t.Context(), 1+seed%4)
		// Radii that are distances between rows try the closed boundary.
		radii := []float64{0, 1e200}
		for _, k := range []int{2, 12, data.Len() / 3} {
			rank := index.Info().Weight * float64(min(k, data.Len())+1) / float64(data.Len()+2)
			kth, err := sdk.Kth(ctx, index, sdk.KthRequest{Queries: sdk.Queries{Points: data.Points.Slice(0, 1)}, K: sdk.Ranks(rank)})
			if err != nil {
				t.Fatal(err)
			}
			radii = append(radii, kth.Value[0], math.Nextafter(kth.Value[0], 0))
		}
		for i, radius := range radii {
			var priority sdk.Attribute
			if (i+seed)%2 == 0 {
				priority = sdk.Attribute{Numbers: numbers}.WithRows(data.Rows)
			}
			wantThinned(ctx, t, index, radius, priority, thinByScan(t, data, radius, priority))
		}
	}
}

// stretched is an oracle whose distances are a power of two times those that its metric gives. It counts what it lists.
type stretched struct {
	*points.Index
	factor        float64
	metric        sdk.MetricName
	calls, listed atomic.Int64
}

func (s *stretched) Info() sdk.Info {
	in := s.Index.Info()
	in.Metric = sdk.Metric{Name: s.metric}
	return in
}

func (s *stretched) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	s.calls.Add(1)
	req.Radius = sdk.Values{req.Radius[0] / s.factor}
	return s.Index.Within(ctx, req, func(l sdk.Listing) error {
		s.listed.Add(int64(len(l.Query)))
		return emit(l)
	})
}

func lineOf(n int, at func(i int) int) sdk.Dataset {
	data := plain(1)
	for i := range n {
		data.Points.Coords = append(data.Points.Coords, float64(at(i)))
	}
	return data
}

func TestThinGoesByTheOraclesOwnDistances(t *testing.T) {
	for _, data := range []sdk.Dataset{lineOf(1500, func(i int) int { return i }), lineOf(1500, func(i int) int { return i * i % 1009 })} {
		for _, factor := range []float64{0.25, 4} {
			for _, metric := range []sdk.MetricName{sdk.Euclidean, "its-own"} {
				oracle := &stretched{Index: build(t, data), factor: factor, metric: metric}
				wantThinned(t.Context(), t, oracle, 8, sdk.Attribute{}, thinByScan(t, data, 8/factor, sdk.Attribute{}))
			}
		}
	}
}

func TestThinListsLittleInFewCalls(t *testing.T) {
	const n = 100_000
	for _, pile := range []int{1, 5000} {
		index := build(t, lineOf(n, func(i int) int { return i / pile }))
		for _, radius := range []int{0, 1, 300, n} {
			var want []int64
			for row := 0; row < n; row += (radius + 1) * pile {
				want = append(want, int64(row))
			}
			oracle := &stretched{Index: index, factor: 1}
			wantThinned(t.Context(), t, oracle, float64(radius), sdk.Attribute{}, want)
			// On a line, a row is within the radius of at most two kept ones.
			if calls, listed := oracle.calls.Load(), oracle.listed.Load(); calls > 12 || listed > 2*n {
				t.Errorf("piles of %d at r = %d: %d rows listed in %d calls", pile, radius, listed, calls)
			}
		}
	}
}

// Each axis has a kept row, and all of those cover one pile, so their lists are more than a round may hold.
func TestThinWhereListsOverlap(t *testing.T) {
	const dim = 100
	data := plain(dim, make([]float64, 1000*dim)...)
	for axis := range dim {
		data.Points.At(axis)[axis] = 1
	}
	wantThinned(t.Context(), t, build(t, data), 1, sdk.Attribute{}, thinByScan(t, data, 1, sdk.Attribute{}))
}

// offering is an index with fewer capabilities.
type offering struct {
	*points.Index
	only sdk.Capability
}

func (o offering) Info() sdk.Info {
	in := o.Index.Info()
	in.Capabilities = o.only
	return in
}

func TestThinNeedsEitherListing(t *testing.T) {
	index := build(t, plain(1, 0, 1, 2, 3, 9))
	for _, listing := range []sdk.Capability{sdk.CanWithin, sdk.CanNeighbors} {
		wantThinned(t.Context(), t, offering{index, sdk.CanItems | listing}, 1, sdk.Attribute{}, []int64{0, 2, 4})
	}
	if _, err := points.Thin(t.Context(), offering{index, sdk.CanItems | sdk.CanKth}, 1, sdk.Attribute{}); !errors.Is(err, sdk.ErrUnsupported) {
		t.Errorf("an oracle that lists nothing: got %v", err)
	}
	if _, err := points.Thin(t.Context(), index, 1, sdk.Attribute{Name: "name", Texts: make([]string, 5)}); !errors.Is(err, sdk.ErrInvalid) {
		t.Errorf("a priority of text: got %v", err)
	}
}
