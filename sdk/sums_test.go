package sdk_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// lister has an oracle's lists, and nothing else.
type lister struct{ inner sdk.Oracle }

func (l lister) Info() sdk.Info { return l.inner.Info() }

func (l lister) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	return sdk.Neighbors(ctx, l.inner, req, emit)
}

func (l lister) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return sdk.Within(ctx, l.inner, req, emit)
}

// ownLister also takes its own rows as queries.
type ownLister struct{ lister }

func (ownLister) TakesOwnRows() {}

func (l ownLister) Items(ctx context.Context, emit func(sdk.Items) error) error {
	return sdk.StreamItems(ctx, l.inner, emit)
}

// listedSums offers the sums that the SDK makes from lists, so that a trial tries them.
type listedSums struct{ ownLister }

func (l listedSums) Info() sdk.Info {
	in := l.inner.Info()
	in.Capabilities = sdk.CapabilitiesOf(l.inner) | sdk.CanSums
	return in
}

func (l listedSums) Sums(ctx context.Context, req sdk.SumsRequest) (sdk.SumsResult, error) {
	return sdk.Sums(ctx, l.ownLister, req)
}

func scanOf(t *testing.T, data sdk.Dataset) *scan.Oracle {
	t.Helper()
	o, err := scan.NewOracle(data)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestSumsFromListsObeyTheLaws(t *testing.T) {
	for seed := range 6 * len(synth.All) {
		r, shape := rand.New(rand.NewPCG(uint64(seed), 1)), synth.All[seed%len(synth.All)]
		data := synth.Dataset(r, shape, 120)
		var inner sdk.Oracle
		var err error
		if r.IntN(3) == 0 {
			data.Radii = synth.Radii(r, data)
			inner = scanOf(t, data)
		} else if inner, err = points.Plugin().Oracles[0].Open(t.Context(), sdk.OpenRequest{Data: cloned(data)}); err != nil {
			t.Fatal(err)
		}
		judge := laws.Judge{Oracle: listedSums{ownLister{lister{inner}}}, Set: scan.Set{Dataset: data}}
		if err = judge.Trial(t.Context(), r, synth.Queries(r, data, 8)); err == nil && data.Radii == nil {
			err = judge.OwnRows(t.Context(), r, 8)
		}
		if err != nil {
			t.Errorf("seed %d, %s: %v", seed, shape.Name, err)
		}
	}
}

// cloned returns data with coordinates that an index may reorder.
func cloned(data sdk.Dataset) sdk.Dataset {
	data.Points.Coords = append([]float64(nil), data.Points.Coords...)
	data.Weights, data.Rows = append([]float64(nil), data.Weights...), append([]int64(nil), data.Rows...)
	return data
}

// TestSumsWorkedByHand has a tie at the k-th place, a row without weight and an absent value, 5,000 km from the origin.
func TestSumsWorkedByHand(t *testing.T) {
	const far, large = 5e6, 1e12
	reference := scanOf(t, sdk.Dataset{Items: sdk.Items{
		Points:  sdk.Points{Dim: 1, Coords: []float64{far, far + 1, far - 2, far + 2, far + 0.5}},
		Rows:    []int64{1, 3, 4, 6, 9},
		Weights: []float64{1, 1, 2, 1, 0},
	}})
	column := sdk.Attribute{Numbers: []float64{math.NaN(), large, large + 3, 7, 8}}.WithRows([]int64{1, 3, 4, 6, 9})
	req := sdk.SumsRequest{
		Queries: sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{far, 0}}},
		K:       sdk.Values{4}, Radius: sdk.Values{9}, Moments: true, Columns: []sdk.Attribute{column}, Spread: true,
	}
	first := func(x float64) []float64 { return []float64{x, 0} }
	for power, sums := range map[float64]sdk.ColumnSums{
		0: {Weight: first(3), Sum: first(3*large + 6), Squares: first(6)},
		1: {Weight: first(2), Sum: first(2*large + 3), Squares: first(4.5), Nearest: first(1)},
	} {
		req.InversePower, sums.Min, sums.Max = power, first(large), first(large+3)
		want := sdk.SumsResult{
			Count: []int64{4, 0}, Weight: first(4), Mean: sdk.Points{Dim: 1, Coords: first(-0.75)}, Scatter: first(6.75), Columns: []sdk.ColumnSums{sums},
		}
		for _, o := range []sdk.Oracle{reference, lister{reference}} {
			if got, err := sdk.Sums(t.Context(), o, req); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%T at the power %v: %v\n got %+v\nwant %+v", o, power, err, got, want)
			}
		}
	}
}

func TestValuesAtDistanceZeroCountAlone(t *testing.T) {
	reference := scanOf(t, sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: []float64{0, 1e-100, 0}}}})
	req := sdk.SumsRequest{
		Queries: sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{0}}},
		K:       sdk.Values{3}, Columns: []sdk.Attribute{{Numbers: []float64{1, 100, 3}}}, Spread: true, InversePower: 8,
	}
	want := []sdk.ColumnSums{{Weight: []float64{2}, Sum: []float64{4}, Squares: []float64{2}, Min: []float64{1}, Max: []float64{3}, Nearest: []float64{0}}}
	for _, o := range []sdk.Oracle{reference, lister{reference}} {
		if got, err := sdk.Sums(t.Context(), o, req); err != nil || !reflect.DeepEqual(got.Columns, want) {
			t.Errorf("%T: got %+v, %v", o, got.Columns, err)
		}
	}
}

func TestSumsRefuseBadRequests(t *testing.T) {
	place := sdk.Points{Dim: 2, Coords: []float64{10, 20}}
	o := lister{scanOf(t, sdk.Dataset{Items: sdk.Items{Points: place}, Metric: sdk.Metric{Name: sdk.Geo}})}
	one := sdk.Values{1}
	infinite := sdk.Attribute{Name: "t", Numbers: []float64{1, math.Inf(-1)}}
	for want, req := range map[string]sdk.SumsRequest{
		"k, a radius or both":     {},
		"k = 2 is out of range":   {K: sdk.Values{2}},
		"radius -1":               {Radius: sdk.Values{-1}},
		"inverse power NaN":       {K: one, InversePower: math.NaN()},
		"are angles":              {K: one, Moments: true},
		`"t" is text`:             {K: one, Columns: []sdk.Attribute{{Name: "t", Texts: []string{"a"}}}},
		`"t" holds -Inf in row 7`: {K: one, Columns: []sdk.Attribute{infinite.WithRows([]int64{0, 7})}},
		"2 values for 1 rows":     {K: one, Columns: []sdk.Attribute{infinite.WithRows([]int64{7})}},
	} {
		req.Queries.Points = place
		if _, err := sdk.Sums(t.Context(), o, req); !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
