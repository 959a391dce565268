package tree

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

func TestReleasingTheCoordinatesLeavesTheTreeAsItIs(t *testing.T) {
	// There are enough for the copying to take several steps.
	const dim, size = 40, 5 * bulk.MoveBytes / (40 * 8)
	random := rand.New(rand.NewPCG(1, 2))
	items := sdk.Items{Points: sdk.Points{Dim: dim, Coords: make([]float64, dim*size)}}
	for i := range items.Points.Coords {
		items.Points.Coords[i] = 1 + random.Float64()
	}
	borrowed, err := Build(t.Context(), metric.Euclidean(dim), items, Borrowed)
	if err != nil {
		t.Fatal(err)
	}
	owned, err := Build(t.Context(), metric.Euclidean(dim), items, Owned)
	if err != nil {
		t.Fatal(err)
	}
	if slices.Contains(borrowed.columns, 0) || !slices.Equal(owned.columns, borrowed.columns) || !slices.Equal(owned.rows, borrowed.rows) {
		t.Error("a coordinate was released before it was copied")
	}
}
