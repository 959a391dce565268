package density

import (
	"context"
	"math"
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
	exact  bool
	copies int
}

func (d *distant) ExactGeometry() (sdk.Oracle, bool) { return d, d.exact }

func (d *distant) Items(ctx context.Context, emit func(sdk.Items) error) error {
	d.copies++
	return d.listingOracle.Items(ctx, emit)
}

func TestACopiedIndexGivesTheSameSums(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for trial := range 4 * len(synth.All) {
		shape := synth.All[trial%len(synth.All)]
		data := synth.Dataset(r, shape, 300)
		wantCopies := 1
		switch r.IntN(4) {
		case 0:
			data.Radii = synth.Radii(r, data)
		case 1:
			wantCopies = 0
		}
		built, err := index.New(t.Context(), "custom.index", data, tree.Borrowed)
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
		source := &distant{listingOracle: built, exact: wantCopies == 1}
		got, err := Estimate(t.Context(), source, queries, opts)
		if err != nil || !slices.Equal(got.Value, want.Value) {
			t.Fatalf("%s: got %v, %v, want %v", shape.Name, got.Value, err, want.Value)
		}
		if _, err := Estimate(t.Context(), source, queries.Slice(0, 1), opts); err != nil || source.copies != wantCopies {
			t.Fatalf("%s was copied %d times, want %d, and none for a lone query: %v", shape.Name, source.copies, wantCopies, err)
		}
	}
}

// roundedUp gives k-th distances that are one unit in the last place above those of its copy, as the laws allow.
type roundedUp struct{ distant }

func (r *roundedUp) ExactGeometry() (sdk.Oracle, bool) { return r, true }

func (r *roundedUp) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	res, err := r.distant.Kth(ctx, req)
	for i, distance := range res.Value {
		res.Value[i] = math.Nextafter(distance, math.Inf(1))
	}
	return sdk.KthResult{Bounds: sdk.Bounds{Value: res.Value}}, err
}

func TestACopyThatRoundsOtherwiseCountsOnlyKOfTheWeight(t *testing.T) {
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: []float64{1, 3}}, Weights: []float64{1, 3}}}
	built, err := index.New(t.Context(), "custom.index", data, tree.Borrowed)
	if err != nil {
		t.Fatal(err)
	}
	source := &roundedUp{distant{listingOracle: built}}
	origins := sdk.Queries{Points: sdk.Points{Dim: 1, Coords: make([]float64, 4*listedPerCopied)}}
	got, err := Estimate(t.Context(), source, origins, Options{Measure: Sum, Expr: "log1p(x)", K: 2})
	if want := math.Log(2) + math.Log(4); err != nil || source.copies != 1 || math.Abs(got.Value[0]-want) > 1e-12 {
		t.Errorf("got %v after %d copies, want %v after one: %v", got.Value, source.copies, want, err)
	}
}
