package ops

import (
	"context"
	"slices"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestUnmatchedFillsLongGapsAndListsThatSpanTables(t *testing.T) {
	const far, queries = 2*chunkRows + 5, 4 * chunkRows
	list := func(_ context.Context, _ sdk.RunRequest, emit func(sdk.Table) error) error {
		for _, positions := range [][]int64{{1, far}, {far, far + 2}, {}} {
			listing := sdk.Listing{Query: positions, Items: sdk.Items{Rows: positions}, Distances: make([]float64, len(positions))}
			if err := emit(listingTable(listing)); err != nil {
				return err
			}
		}
		return nil
	}
	var got, matched []int64
	req := sdk.RunRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: 1, Coords: make([]float64, queries)}}}
	err := runWithUnmatched(t.Context(), list, req, func(table sdk.Table) error {
		got = append(got, table[0].Cells.(sdk.Ints)...)
		for row, neighbor := range table[1].Cells.(sdk.Ints) {
			if !table[1].Absent[row] {
				matched = append(matched, neighbor)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	want := slices.Insert(fillPositions(nil, 0, queries, 1), far, far)
	if !slices.Equal(got, want) || !slices.Equal(matched, []int64{1, far, far, far + 2}) {
		t.Errorf("got %d rows, want %d in order; the matched ones are %v", len(got), len(want), matched)
	}
}
