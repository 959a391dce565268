package scan_test

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

func newOracle(t *testing.T, data sdk.Dataset) *scan.Oracle {
	t.Helper()
	o, err := scan.NewOracle(data)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

// The judge sorts every item where the oracle selects, and checks closest points by their distances alone.
func TestOracleObeysTheLaws(t *testing.T) {
	for _, shape := range synth.All {
		for seed := range uint64(24) {
			r := rand.New(rand.NewPCG(seed, 1))
			data := synth.Dataset(r, shape, 80)
			if seed%2 == 1 {
				data.Radii = synth.Radii(r, data)
			}
			o, queries := newOracle(t, data), synth.Queries(r, data, 12)
			judge := laws.Judge{Oracle: o, Set: scan.Set{Dataset: data}}
			ctx := t.Context()
			if err := cmp.Or(judge.Trial(ctx, r, queries), laws.Consistent(ctx, o, queries), laws.Geometry(ctx, o, queries)); err != nil {
				t.Fatalf("%s, seed %d: %v", shape.Name, seed, err)
			}
		}
	}
}

func TestOracleOffersAllThatAnIndexDoesButSaving(t *testing.T) {
	o := newOracle(t, sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: []float64{0}}}})
	const want = "nearest, kth, count, neighbors, within, power-sums, items, radial-counts, sums"
	if got := sdk.CapabilitiesOf(o).String(); got != want {
		t.Errorf("it offers %s, want %s", got, want)
	}
}

func TestOracleRefusesRanksBeyondTheRowsLeft(t *testing.T) {
	point := sdk.Points{Dim: 1, Coords: []float64{0}}
	o := newOracle(t, sdk.Dataset{Items: sdk.Items{Points: point, Rows: []int64{7}}})
	ctx, queries, one := t.Context(), sdk.Queries{Points: point, Exclude: []int64{7}}, sdk.Values{1}
	_, nearest := o.Nearest(ctx, sdk.NearestRequest{Queries: queries})
	_, kth := o.Kth(ctx, sdk.KthRequest{Queries: queries, K: sdk.Ranks(1)})
	_, sums := o.PowerSums(ctx, sdk.PowerSumsRequest{Queries: queries, K: one, Power: 2})
	neighbors := o.Neighbors(ctx, sdk.NeighborsRequest{Queries: queries, K: one}, func(sdk.Listing) error { return nil })
	for name, err := range map[string]error{"nearest": nearest, "kth": kth, "power sums": sums, "neighbors": neighbors} {
		if !errors.Is(err, sdk.ErrRank) {
			t.Errorf("%s: got %v, want a rank out of range", name, err)
		}
	}

	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := o.Count(cancelled, sdk.CountRequest{Queries: queries, Radius: one}); !errors.Is(err, context.Canceled) {
		t.Errorf("once cancelled: got %v", err)
	}
}

func TestOnlyASetsOwnRowsHaveAnIndex(t *testing.T) {
	set := scan.Set{Dataset: sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: []float64{5, 6}}}}}
	for row, want := range map[int64]bool{-1: false, 0: true, 1: true, 2: false} {
		if _, found := set.Index(row); found != want {
			t.Errorf("row %d: found is %v", row, found)
		}
	}
}
