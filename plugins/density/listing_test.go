package density

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

type listingOracle interface {
	sdk.KthOracle
	sdk.NeighborsOracle
	sdk.WithinOracle
	sdk.ItemsOracle
}

// distant hides that an index is in this process, and counts the times that it is copied.
type distant struct {
	listingOracle
	copies int
}

func (d *distant) Items(ctx context.Context, emit func(sdk.Items) error) error {
	d.copies++
	return d.listingOracle.Items(ctx, emit)
}

func TestACopiedIndexGivesTheSameSums(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for trial := range 4 * len(synth.All) {
		shape := synth.All[trial%len(synth.All)]
		data := synth.Dataset(r, shape, 300)
		kind, wantCopies := "points.index", 1
		switch r.IntN(4) {
		case 0:
			kind, data.Radii = "balls.index", synth.Radii(r, data)
		case 1:
			kind, wantCopies = "custom.index", 0
		}
		built, err := index.New(t.Context(), kind, data, tree.Borrowed)
		if err != nil {
			t.Fatal(err)
		}
		if built.Info().Weight == 0 {
			continue
		}
		queries := sdk.Queries{Points: synth.Queries(r, data, 40)}
		opts := Options{Measure: Sum, Expr: "log1p(x)", K: built.Info().Weight / 2}
		want, err := Estimate(t.Context(), built, queries, opts)
		if err != nil {
			t.Fatal(err)
		}
		source := &distant{listingOracle: built}
		got, err := Estimate(t.Context(), source, queries, opts)
		if err != nil || !slices.Equal(got.Value, want.Value) {
			t.Fatalf("%s of %s: got %v, %v, want %v", kind, shape.Name, got.Value, err, want.Value)
		}
		if _, err := Estimate(t.Context(), source, queries.Slice(0, 1), opts); err != nil || source.copies != wantCopies {
			t.Fatalf("%s was copied %d times, want %d, and none for a lone query: %v", kind, source.copies, wantCopies, err)
		}
	}
}
