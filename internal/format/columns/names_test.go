package columns_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
)

func TestAccentsMatchComposedOrNot(t *testing.T) {
	reader, err := read.Open(t.Context(), read.Options{Path: "-", Stdin: strings.NewReader("h\u00f6he,la\u0308nge\n1,2\n"), Cols: []string{"L\u00e4nge", "ho\u0308he"}})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = reader.Close() }()
	if rows, err := reader.All(); err != nil || !slices.Equal(rows.Points.Coords, []float64{2, 1}) {
		t.Errorf("got %v, %v", rows.Points, err)
	}
}
