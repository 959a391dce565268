package index

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestRowsSortInAnyNumberOfPasses(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var sorter rowSorter
	for _, span := range []int64{1, 255, 256, 257, 70_000, 1 << 24, sdk.MaxRows} {
		for _, n := range []int{0, 1, maxInserted, maxInserted + 1, 1000} {
			entries := sorter.room(n)
			for i := range entries {
				entries[i] = entryOf(int32(span-1-random.Int64N(span)), i)
			}
			want := slices.Sorted(slices.Values(entries))
			if got := sorter.sort(entries, span); !slices.Equal(got, want) {
				t.Errorf("%d rows below %d are out of order", n, span)
			}
		}
	}
}

func TestDistinctRowsSortAtAnyDensity(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var sorter rowSorter
	for _, span := range []int{5000, 64, 65, 1, 1000} {
		for _, n := range []int{span, span / 2, span / denseRows, span/denseRows + 1} {
			entries := sorter.room(n)
			for i, row := range random.Perm(span)[:n] {
				entries[i] = entryOf(int32(row), i)
			}
			want := slices.Sorted(slices.Values(entries))
			if got := sorter.sortDistinct(entries, int64(span)); !slices.Equal(got, want) {
				t.Errorf("%d of %d rows are out of order", n, span)
			}
		}
	}
}
