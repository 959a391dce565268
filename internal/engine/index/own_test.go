package index

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// ownRowsData draws a set that may have weights, radii, and few or very many skipped rows.
func ownRowsData(r *rand.Rand, shape synth.Shape) sdk.Dataset {
	data := shape.Dataset(r, 8+r.IntN(600), []int{1, 2, 3, 16}[r.IntN(4)])
	if r.IntN(3) == 0 {
		data.Weights = slices.Repeat([]float64{1, 0.5, 3, 0}, data.Len())[:data.Len()]
	}
	if r.IntN(3) == 0 {
		data.Radii = synth.Radii(r, data)
	}
	gap, row := []int64{1, 3, 1e6}[r.IntN(3)], int64(-1)
	for range data.Points.Len() {
		row += 1 + r.Int64N(gap)
		data.Rows = append(data.Rows, row)
	}
	return data
}

// exactAnswers asks every kind of question.
func exactAnswers(ctx context.Context, x *Index, queries sdk.Queries, radius float64) (answers []any) {
	keep := func(answer any, err error) { answers = append(answers, answer, err) }
	collect := func(l sdk.Listing) error {
		for i, query := range l.Query {
			answers = append(answers, [3]float64{float64(query), float64(l.Items.Rows[i]), l.Distances[i]})
		}
		return nil
	}
	keep(x.Nearest(ctx, sdk.NearestRequest{Queries: queries}))
	keep(x.Kth(ctx, sdk.KthRequest{Queries: queries, K: sdk.Ranks(1, 5)}))
	keep(x.Count(ctx, sdk.CountRequest{Queries: queries, Radius: sdk.Values{radius}}))
	keep(x.RadialCounts(ctx, sdk.RadialCountsRequest{Queries: queries, Radii: []float64{radius, 0}}))
	keep(x.PowerSums(ctx, sdk.PowerSumsRequest{Queries: queries, K: sdk.Values{4}, Power: 2}))
	keep(nil, x.Neighbors(ctx, sdk.NeighborsRequest{Queries: queries, K: sdk.Values{3}}, collect))
	keep(nil, x.Within(ctx, sdk.WithinRequest{Queries: queries, Radius: sdk.Values{radius}}, collect))
	return answers
}

func TestOwnRowsAreAnsweredAsTheirPoints(t *testing.T) {
	for seed := range 3 * len(synth.All) {
		r := rand.New(rand.NewPCG(uint64(seed), 17))
		data := ownRowsData(r, synth.All[seed%len(synth.All)])
		x, err := New(t.Context(), "index", data, tree.Borrowed)
		if err != nil {
			t.Fatal(err)
		}
		set, n := scan.Set{Dataset: data}, data.Len()
		if err := (laws.Judge{Oracle: x, Set: set}).OwnRows(t.Context(), r, 20); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		own := sdk.Queries{Own: &sdk.OwnRows{To: n, ExcludeSelf: r.IntN(2) == 0}}
		given := sdk.Queries{Points: data.Points}
		if own.Own.ExcludeSelf {
			given.Exclude = data.Rows
		}
		radius := set.Rank(data.Points.At(0), sdk.NoRow)[4].Distance
		for _, part := range [][2]int{{0, n}, {1, n}, {n / 3, n / 2}, {n - 2, n}} {
			got := exactAnswers(t.Context(), x, own.Slice(part[0], part[1]), radius)
			if !reflect.DeepEqual(got, exactAnswers(t.Context(), x, given.Slice(part[0], part[1]), radius)) {
				t.Fatalf("seed %d: own rows %v are not answered as their points are", seed, part)
			}
		}
	}
}

func TestBadOwnRowsAreRefused(t *testing.T) {
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: []float64{0, 1, 3}}}}
	x, err := New(t.Context(), "index", data, tree.Borrowed)
	if err != nil {
		t.Fatal(err)
	}
	plain, err := scan.NewOracle(data)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		oracle  sdk.Oracle
		queries sdk.Queries
		want    error
	}{
		"none":           {x, sdk.Queries{Own: &sdk.OwnRows{From: 3, To: 3}}, nil},
		"past the end":   {x, sdk.Queries{Own: &sdk.OwnRows{To: 4}}, sdk.ErrInvalid},
		"negative":       {x, sdk.Queries{Own: &sdk.OwnRows{From: -1, To: 1}}, sdk.ErrInvalid},
		"backwards":      {x, sdk.Queries{Own: &sdk.OwnRows{From: 2, To: 1}}, sdk.ErrInvalid},
		"with points":    {x, sdk.Queries{Own: &sdk.OwnRows{To: 3}, Points: data.Points}, sdk.ErrInvalid},
		"too few remain": {x, sdk.Queries{Own: &sdk.OwnRows{To: 3, ExcludeSelf: true}}, sdk.ErrRank},
		"another oracle": {plain, sdk.Queries{Own: &sdk.OwnRows{To: 3}}, sdk.ErrUnsupported},
	} {
		_, kthErr := sdk.Kth(t.Context(), c.oracle, sdk.KthRequest{Queries: c.queries, K: sdk.Ranks(3)})
		listErr := sdk.Neighbors(t.Context(), c.oracle, sdk.NeighborsRequest{Queries: c.queries, K: sdk.Values{3}}, func(sdk.Listing) error { return nil })
		if !errors.Is(kthErr, c.want) || !errors.Is(listErr, c.want) {
			t.Errorf("%s: got %v and %v, want %v", name, kthErr, listErr, c.want)
		}
	}
}
