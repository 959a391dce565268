package points_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// Neighbouring queries predict each other's lists, whether or not they leave out their own rows.
func TestDenseListingsObeyTheLaws(t *testing.T) {
	for i, shape := range synth.All {
		t.Run(shape.Name, func(t *testing.T) {
			t.Parallel()
			data := shape.Dataset(seeded(i), 4000, 2+i%2)
			queries := sdk.Queries{Points: data.Points.Slice(0, 1500)}
			for row := 0; i%3 == 0 && row < queries.Len(); row++ {
				queries.Exclude = append(queries.Exclude, int64(row))
			}
			judge := laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}, Stride: 211}
			radius := sdk.Values{judge.Set.Rank(queries.Points.At(0), sdk.NoRow)[20].Distance}
			for _, req := range []sdk.NeighborsRequest{{K: sdk.Values{1}}, {K: sdk.Values{12}, Radius: radius}, {K: sdk.Values{30}}, {K: sdk.Values{200}}} {
				req.Queries = queries
				if err := judge.Neighbors(t.Context(), req); err != nil {
					t.Fatalf("k = %v: %v", req.K, err)
				}
			}
		})
	}
}

// One query in 97 has a radius that takes in the whole set. The sample that sizes a block misses those, so
// blocks overflow and are tried again, and the listing is too long for one.
func TestAListingLongerThanForeseenComesOutWhole(t *testing.T) {
	data := synth.Uniform.Dataset(seeded(1), 60_000, 2)
	req := sdk.WithinRequest{Queries: sdk.Queries{Points: data.Points.Slice(0, 128*128)}, Radius: make(sdk.Values, 128*128)}
	want := make([]int, len(req.Radius))
	for i := range want {
		want[i] = 1
		if i%97 == 1 && i%128 != 0 {
			req.Radius[i], want[i] = 2, data.Len()
		}
	}
	got, last := make([]int, len(want)), int64(0)
	err := build(t, data).Within(t.Context(), req, func(l sdk.Listing) error {
		for i, query := range l.Query {
			if query < last || got[query] == 0 && l.Items.Rows[i] != query {
				return errors.New("the lists are out of order")
			}
			last = query
			got[query]++
		}
		return nil
	})
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("the lists have the wrong lengths: %v", err)
	}
}

// Only the first of a few queries is sampled, and here it has no neighbour at all.
func TestAListingForeseenAsEmptyComesOutWhole(t *testing.T) {
	data := synth.Uniform.Dataset(seeded(1), 60_000, 2)
	index := build(t, data)
	queries := sdk.Queries{Points: sdk.Points{Dim: 2, Coords: []float64{100, 100, 0.5, 0.5}}}
	got := make([]int, 2)
	err := index.Within(t.Context(), sdk.WithinRequest{Queries: queries, Radius: sdk.Values{2}}, func(l sdk.Listing) error {
		for _, query := range l.Query {
			got[query]++
		}
		return nil
	})
	if want := []int{0, data.Len()}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got lists of lengths %v, want %v: %v", got, want, err)
	}
}

func TestNeighborsIntoFillsTheCallersMatrices(t *testing.T) {
	const k = 7
	data := synth.Grid.Dataset(seeded(1), 2000, 3)
	index, queries := build(t, data), sdk.Queries{Points: synth.Queries(seeded(2), data, 100)}
	distances, rows := make([]float64, 100*k), make([]int64, 100*k)
	if err := index.NeighborsInto(t.Context(), queries, k, distances, rows); err != nil {
		t.Fatal(err)
	}
	for i := range queries.Len() {
		for j, want := range (scan.Set{Dataset: data}).Rank(queries.Points.At(i), sdk.NoRow)[:k] {
			if distances[i*k+j] != want.Distance || rows[i*k+j] != want.Row {
				t.Fatalf("query %d, item %d: got row %d at %v, want %+v", i, j, rows[i*k+j], distances[i*k+j], want)
			}
		}
	}
	if err := index.NeighborsInto(t.Context(), queries, k, distances[1:], rows); !errors.Is(err, sdk.ErrInvalid) {
		t.Errorf("a short matrix: got %v", err)
	}
}
