package balls_test

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

var seeds = flag.Int("seeds", 7, "how many data sets of each shape to try")

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 4)) }

func build(t testing.TB, data sdk.Dataset) *balls.Index {
	t.Helper()
	index, err := balls.NewIndex(t.Context(), data)
	if err != nil {
		t.Fatal(err)
	}
	return index
}

func TestIndexObeysTheLaws(t *testing.T) {
	units := kernel.Available()
	for seed := range *seeds {
		t.Setenv("GEOHOST_KERNEL", units[seed%len(units)].String())
		for i, shape := range synth.All {
			r := seeded(seed*len(synth.All) + i)
			data := synth.Dataset(r, shape, 3000)
			data.Radii = synth.Radii(r, data)
			judge := laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}}
			if err := judge.Trial(t.Context(), r, synth.Queries(r, data, 30)); err != nil {
				t.Errorf("%s, seed %d, %d rows in %d dimensions: %v", shape.Name, seed, data.Len(), data.Points.Dim, err)
			}
		}
	}
}

func TestOneGiantAmongAMillion(t *testing.T) {
	data := synth.DisjointBalls(seeded(1), 1_000_000, 2)
	data.Radii[77] = 0.3
	judge := laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}, Stride: 20000}
	queries := sdk.Queries{Points: synth.Uniform.Points(seeded(2), 60000, 2)}
	for _, eps := range []float64{0, 0.1} {
		if err := judge.Kth(t.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(1, 2, 1000), Eps: eps}); err != nil {
			t.Error(err)
		}
	}
}

func TestRadiusZeroEqualsPoints(t *testing.T) {
	for i, shape := range synth.All {
		data := shape.Dataset(seeded(i), 2000, 3)
		req := sdk.KthRequest{Queries: sdk.Queries{Points: synth.Queries(seeded(i), data, 300)}, K: sdk.Ranks(1, 500), Eps: float64(i%2) / 5}
		plain, err := points.NewIndex(t.Context(), data)
		if err != nil {
			t.Fatal(err)
		}
		data.Radii = make([]float64, data.Len())
		want, wantErr := plain.Kth(t.Context(), req)
		got, gotErr := build(t, data).Kth(t.Context(), req)
		if err := errors.Join(wantErr, gotErr); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the answers differ: %v", shape.Name, err)
		}
	}
}

func TestBadRadiiAreRefusedByRow(t *testing.T) {
	for message, radii := range map[string][]float64{"row 1": {1, -1}, "row 0": {math.NaN(), 1}, "needs radii": nil} {
		_, err := balls.NewIndex(t.Context(), sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: []float64{3, 10}}, Radii: radii}})
		if !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), message) {
			t.Errorf("%v: got %v", radii, err)
		}
	}
}
