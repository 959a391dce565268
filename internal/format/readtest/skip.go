package readtest

import (
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
)

// WantSkips checks Reader.Skip. skips maps the number of rows requested to the number that must be
// skipped. The remaining rows must keep their row numbers. Every row of content must be valid.
func WantSkips(t *testing.T, content string, skips map[int64]int64) {
	t.Helper()
	path := TempFile(t, "rows", content)
	all, _, err := LoadPath(t, read.Options{Path: path})
	if err != nil {
		t.Fatal(err)
	}
	for asked, want := range skips {
		r, err := read.Open(t.Context(), read.Options{Path: path, First: path})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = r.Close() })
		if err := r.Skip(asked); err != nil {
			t.Fatal(err)
		}
		rest, err := r.All()
		if err != nil || rest.First != want || !slices.Equal(rest.Points.Coords, all.Points.Slice(int(want), all.Len()).Coords) {
			t.Errorf("asked to skip %d rows, it read %d from row %d, and %v; want those from row %d", asked, rest.Len(), rest.First, err, want)
		}
	}
}
