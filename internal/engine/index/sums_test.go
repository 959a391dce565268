package index

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// onlyLists hides all of an index but its listings, which other tests hold against a linear scan.
type onlyLists struct{ x *Index }

func (o onlyLists) Info() sdk.Info { return o.x.Info() }

func (o onlyLists) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	return o.x.Neighbors(ctx, req, emit)
}

func (o onlyLists) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return o.x.Within(ctx, req, emit)
}

func mustIndex(t testing.TB, data sdk.Dataset) *Index {
	t.Helper()
	x, err := New(t.Context(), "index", data, tree.Borrowed)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func mustSum(ctx context.Context, t testing.TB, x *Index, req sdk.SumsRequest) sdk.SumsResult {
	t.Helper()
	res, err := x.Sums(ctx, req)
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// sumsCase draws a set, with a pile in it for some seeds, and a request. Its first column names each row, and its second has a large offset and gaps.
func sumsCase(t *testing.T, seed int) (sdk.Dataset, sdk.SumsRequest) {
	r := rand.New(rand.NewPCG(uint64(seed), 33))
	dim := []int{1, 2, 2, 3, 3, 3, 5, tree.MaxScatterAxes + 1}[r.IntN(8)]
	data := synth.All[seed%len(synth.All)].Dataset(r, 2+r.IntN([]int{60, 5000 / dim, 5000 / dim}[r.IntN(3)]), dim)
	n := data.Len()
	for range r.IntN(2) * n / 2 {
		copy(data.Points.At(r.IntN(n)), data.Points.At(r.IntN(2)))
	}
	if r.IntN(3) == 0 {
		data.Weights = slices.Repeat([]float64{1, 0.5, 3, 0}, n)[:n]
	}
	if r.IntN(4) == 0 {
		data.Radii = synth.Radii(r, data)
	}
	req := sdk.SumsRequest{Moments: data.Metric.Resolved().SphereRadius == 0, Spread: r.IntN(3) > 0, InversePower: []float64{0, 0, 0, 0, 2, 1.5}[r.IntN(6)]}
	req.Columns = []sdk.Attribute{{Numbers: make([]float64, n)}, {Numbers: make([]float64, n)}}
	for row := range n {
		req.Columns[0].Numbers[row], req.Columns[1].Numbers[row] = r.Float64(), 1e6+r.Float64()
		if r.IntN(5) == 0 {
			req.Columns[1].Numbers[row] = math.NaN()
		}
	}
	req.Queries.Points = synth.Queries(r, data, 12)
	for i := range 12 {
		req.Queries.Points.Coords = append(req.Queries.Points.Coords, data.Points.At(i/3%n)...)
	}
	if r.IntN(2) == 0 {
		for i := range req.Queries.Len() {
			req.Queries.Exclude = append(req.Queries.Exclude, int64(i/3%min(4, n)))
		}
	}
	rank := func() float64 { return float64(1 + r.IntN(min([]int{64, n, n}[r.IntN(3)], n-1))) }
	form := r.IntN(5)
	if form != 0 {
		req.K = sdk.Values{rank()}
	}
	for form == 1 && len(req.K) < req.Queries.Len() {
		req.K = append(req.K, rank())
	}
	if form == 0 || form == 2 {
		data := data
		data.Weights = nil
		kth, err := mustIndex(t, data).Kth(t.Context(), sdk.KthRequest{Queries: req.Queries, K: sdk.Ranks(rank())})
		if err != nil {
			t.Fatal(err)
		}
		req.Radius = kth.Value
	}
	return data, req
}

// closeSums holds sums against those of listings. Those round offsets from the query, and values' offsets from their mean.
// Across a seam they also round a difference as long as the period.
func closeSums(got, want sdk.SumsResult, period float64) (err error) {
	check := func(name string, got, want []float64, slack func(i int) float64) {
		if len(got) != len(want) {
			err = fmt.Errorf("%s has %d values, want %d", name, len(got), len(want))
			return
		}
		for i := range want {
			if !(math.Abs(got[i]-want[i]) <= 1e-11*math.Abs(want[i])+slack(i)) {
				err = fmt.Errorf("%s[%d] = %v, want %v", name, i, got[i], want[i])
			}
		}
	}
	none := func(int) float64 { return 0 }
	if !slices.Equal(got.Count, want.Count) {
		return fmt.Errorf("counts %v, want %v", got.Count, want.Count)
	}
	check("weight", got.Weight, want.Weight, none)
	dim, size := want.Mean.Dim, tree.ScatterSize(want.Mean.Dim)
	lengths := func(query int) (spread, reach float64) {
		spread = math.Sqrt(slices.Max(want.Scatter[query*size:][:size]) / max(want.Weight[query], 0.5))
		return spread, spread + 1e-3*period + max(slices.Max(want.Mean.At(query)), -slices.Min(want.Mean.At(query)))
	}
	check("mean", got.Mean.Coords, want.Mean.Coords, func(i int) float64 {
		_, reach := lengths(i / dim)
		return 1e-11 * reach
	})
	check("scatter", got.Scatter, want.Scatter, func(i int) float64 {
		spread, reach := lengths(i / size)
		return 1e-11 * want.Weight[i/size] * (spread + 1e-11*reach) * reach
	})
	for c, want := range want.Columns {
		got := got.Columns[c]
		check("column weight", got.Weight, want.Weight, none)
		check("sum", got.Sum, want.Sum, none)
		check("squares", got.Squares, want.Squares, func(i int) float64 { return 1e-14 * want.Weight[i] })
		check("min", got.Min, want.Min, none)
		check("max", got.Max, want.Max, none)
		check("nearest", got.Nearest, want.Nearest, none)
	}
	return err
}

func TestSumsAreThoseOfListings(t *testing.T) {
	for seed := range 12 * len(synth.All) {
		data, req := sumsCase(t, seed)
		x := mustIndex(t, data)
		want, err := sdk.Sums(t.Context(), onlyLists{x}, req)
		if err != nil {
			t.Fatal(err)
		}
		period := slices.Max(append([]float64{0}, x.tree.Metric().Periods...))
		if err := closeSums(mustSum(t.Context(), t, x, req), want, period); err != nil {
			t.Errorf("seed %d, %s: %v", seed, synth.All[seed%len(synth.All)].Name, err)
		}
	}
}

func TestSumsHaveTheSameBitsHoweverTheyAreAsked(t *testing.T) {
	for seed := range 3 * len(synth.All) {
		data, req := sumsCase(t, seed)
		if data.Points.Dim > 3 {
			continue
		}
		own := sdk.OwnRows{To: min(data.Len(), 400), ExcludeSelf: seed%2 == 0}
		req.Queries, req.K, req.Radius = sdk.Queries{Own: &own}, req.K[:min(len(req.K), 1)], req.Radius[:min(len(req.Radius), 1)]
		var want sdk.SumsResult
		for i, isa := range kernel.Available() {
			t.Setenv("GEOHOST_KERNEL", isa.String())
			got := mustSum(parallel.WithLimit(t.Context(), 1+i), t, mustIndex(t, data), req)
			if i == 0 {
				want = got
			} else if !reflect.DeepEqual(got, want) {
				t.Errorf("seed %d: %v differs from the portable kernel", seed, isa)
			}
		}
		// A lone query has no group, no history and no table of its columns.
		row := seed % own.To
		req.Queries = sdk.Queries{Points: data.Points.Slice(row, row+1)}
		if own.ExcludeSelf {
			req.Queries.Exclude = []int64{int64(row)}
		}
		got := mustSum(t.Context(), t, mustIndex(t, data), req)
		if got.Columns[1].Sum[0] != want.Columns[1].Sum[row] || !slices.Equal(got.Scatter, want.Scatter[row*len(got.Scatter):][:len(got.Scatter)]) {
			t.Errorf("seed %d: row %d differs when it is asked alone", seed, row)
		}
	}
}

func TestSumsDoNotDependOnTheOrigin(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 33))
	const n = 4000
	near, far := make([]float64, 4*n), make([]float64, 4*n)
	for i := range near {
		near[i] = float64(r.IntN(1<<20)) / (1 << 20) // The shift is then exact.
		far[i] = near[i] + 5e6
	}
	for _, k := range []float64{16, 1500} {
		sum := func(numbers []float64) sdk.SumsResult {
			x := mustIndex(t, sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 3, Coords: numbers[n:]}}})
			req := sdk.SumsRequest{K: sdk.Values{k}, Moments: true, Spread: true, Columns: []sdk.Attribute{{Numbers: numbers[:n]}}}
			req.Queries.Own = &sdk.OwnRows{To: 200}
			return mustSum(t.Context(), t, x, req)
		}
		got, want := sum(far), sum(near)
		if !reflect.DeepEqual([]any{got.Mean, got.Scatter, got.Columns[0].Squares}, []any{want.Mean, want.Scatter, want.Columns[0].Squares}) {
			t.Errorf("k = %v: the sums change far from the origin", k)
		}
	}
}

func TestSumsRefuseMoreRowsThanAreLeft(t *testing.T) {
	x := mustIndex(t, sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: make([]float64, 100)}}})
	_, err := x.Sums(t.Context(), sdk.SumsRequest{Queries: sdk.Queries{Own: &sdk.OwnRows{To: 100, ExcludeSelf: true}}, K: sdk.Values{100}})
	if !errors.Is(err, sdk.ErrRank) {
		t.Errorf("got %v, want an error of rank", err)
	}
}
