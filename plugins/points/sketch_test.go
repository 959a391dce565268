package points_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

func load(t testing.TB, kind string, saved []byte) (sdk.Oracle, error) {
	kinds := points.Plugin().Oracles
	i := slices.IndexFunc(kinds, func(k sdk.OracleKind) bool { return strings.HasSuffix(kind, "."+k.Name) })
	return kinds[i].Load(t.Context(), sdk.LoadRequest{Bytes: saved})
}

func save(t testing.TB, o sdk.Oracle) []byte {
	var out bytes.Buffer
	if err := sdk.Save(t.Context(), o, &out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// Each oracle is judged after a trip through its saved form.
func TestSavedOraclesObeyTheLaws(t *testing.T) {
	for i, shape := range synth.All {
		t.Run(shape.Name, func(t *testing.T) {
			t.Parallel()
			for seed := range *seeds / 2 {
				r := seeded(seed*len(synth.All) + i)
				data := shape.Dataset(r, 1+r.IntN(700), 1+r.IntN(2))
				if data.Weights = synth.Weights(r, data.Len()); data.Weights != nil {
					data.Weights[0] = 1
				}
				var source sdk.Oracle = build(t, data)
				weight, n := source.Info().Weight, float64(data.Len())
				ranks := []float64{weight / n, weight * math.Ceil(n*r.Float64()*r.Float64()) / n, weight}[r.IntN(3):]
				coarse, err := points.NewCoarse(t.Context(), source, ranks[0])
				oracles := []sdk.Oracle{coarse}
				// Balls over hundreds of orders of magnitude are past any budget.
				if (i+seed)%2 == 1 && err == nil && shape.Name != "all scales" {
					data.Radii = synth.Radii(r, data)
					oracles = nil
					source, err = balls.NewIndex(t.Context(), data)
				}
				sketch, sketchErr := points.NewSketch(t.Context(), source, points.SketchOptions{K: ranks, Eps: 0.5, Witness: (i+seed)%3 == 0})
				if err := errors.Join(err, sketchErr); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
				queries := synth.Queries(r, data, 150)
				queries.Coords = append(queries.Coords, cellCorners(t, sketch, scan.Set{Dataset: data})...)
				for _, o := range append(oracles, sketch, source) {
					loaded, err := load(t, o.Info().Kind, save(t, o))
					if o == source {
						queries = queries.Slice(0, 10)
					}
					if err == nil {
						err = laws.Judge{Oracle: loaded, Set: scan.Set{Dataset: data}}.Trial(t.Context(), r, queries)
					}
					if err != nil {
						t.Fatalf("seed %d, %s: %v", seed, o.Info().Kind, err)
					}
				}
			}
		})
	}
}

// cellCorners returns some corners of cells, and checks the cells' own bounds there.
func cellCorners(t *testing.T, sketch sdk.Oracle, set scan.Set) (corners []float64) {
	ranks := sketch.Info().Ranks
	err := sdk.StreamCells(t.Context(), sketch, func(cells sdk.CellBatch) error {
		for i := 0; i < cells.Min.Len() && len(corners) < 100; i += 97 {
			corners = append(corners, cells.Min.At(i)...)
			truth := set.Rank(cells.Min.At(i), sdk.NoRow).Kth(ranks[0])
			if at := i * len(ranks); cells.Lower[at] > truth*(1+1e-7)+1e-9 || cells.Upper[at] < truth*(1-1e-7)-1e-9 {
				t.Errorf("a cell's bounds, %v to %v, miss %v", cells.Lower[at], cells.Upper[at], truth)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return corners
}

type kthOnly struct{ sdk.KthOracle }

func TestSketchOverKthAlone(t *testing.T) {
	data := synth.Uniform.Dataset(seeded(1), 2000, 2)
	source := kthOnly{build(t, data)}
	sketch, err := points.NewSketch(t.Context(), source, points.SketchOptions{K: []float64{200}})
	if err == nil {
		err = laws.Judge{Oracle: sketch, Set: scan.Set{Dataset: data}}.Trial(t.Context(), seeded(2), synth.Queries(seeded(3), data, 200))
	}
	if err != nil {
		t.Error(err)
	}
	_, err = points.NewSketch(t.Context(), kthOnly{build(t, plain(1, 1, 2, 7))}, points.SketchOptions{K: []float64{1}})
	if !errors.Is(err, sdk.ErrUnsupported) || !strings.Contains(err.Error(), "count and within") {
		t.Errorf("at k = 1: got %v", err)
	}
}

func TestQuorumKeepsItsFactors(t *testing.T) {
	for i, shape := range synth.All {
		r := seeded(i)
		data, k := shape.Dataset(r, 230, 2), float64(1+r.IntN(60))
		var source sdk.Oracle = build(t, data)
		each, factor := k, 2.0
		if i%4 == 3 {
			data, k, each, factor = synth.DisjointBalls(r, 230, 2), 40, 31, 12
			source, _ = balls.NewIndex(t.Context(), data)
		}
		clusters, err := points.Quorum(t.Context(), source, k)
		if err != nil {
			t.Fatal(err)
		}
		all, left := scan.Set{Dataset: data}, scan.Set{Dataset: data}
		left.Radii, left.Weights = nil, slices.Repeat([]float64{1}, data.Len())
		for at, c := range clusters {
			// No ball that holds so many of the centres left is smaller than half of this.
			least := math.Inf(1)
			for row, weight := range left.Weights {
				if weight > 0 {
					least = min(least, left.Rank(data.Points.At(row), sdk.NoRow).Kth(each))
				}
			}
			if radius := c.Radius*(1-1e-7) - 1e-9; radius > factor*least/2 || at < len(clusters)-1 && float64(len(c.Rows)) != each {
				t.Fatalf("%s: cluster %d has %d rows and radius %v, where %v is possible", shape.Name, at, len(c.Rows), c.Radius, least/2)
			}
			for _, row := range c.Rows {
				reach := scan.Between(data.Metric, c.Center, data.Points.At(int(row)))
				if data.Radii != nil {
					reach = max(reach+data.Radii[row], all.Rank(c.Center, sdk.NoRow).Kth(k))
				}
				if left.Weights[row]--; left.Weights[row] < 0 || reach > c.Radius*(1+1e-7)+1e-9 {
					t.Fatalf("%s: row %d does not belong to cluster %d", shape.Name, row, at)
				}
			}
		}
		if slices.Max(left.Weights) > 0 {
			t.Errorf("%s: a row is in no cluster", shape.Name)
		}
	}
}

// A checksum does not stop a forged file, so whatever loads must answer without a crash.
func FuzzLoad(f *testing.F) {
	kinds := []string{"points.index", "points.sketch", "points.coarse"}
	for i, shape := range []synth.Shape{synth.Grid, synth.Globe} {
		data := shape.Dataset(seeded(i), 20, 1)
		data.Weights = slices.Repeat([]float64{2}, 20)
		index := build(f, data)
		sketch, sketchErr := points.NewSketch(f.Context(), index, points.SketchOptions{K: []float64{1, 9}, Eps: 2, Witness: i == 0})
		coarse, coarseErr := points.NewCoarse(f.Context(), index, 9)
		if err := errors.Join(sketchErr, coarseErr); err != nil {
			f.Fatal(err)
		}
		for kind, o := range []sdk.Oracle{index, sketch, coarse} {
			f.Add(uint8(kind), save(f, o))
		}
	}
	f.Fuzz(func(t *testing.T, kind uint8, saved []byte) {
		o, err := load(t, kinds[int(kind)%len(kinds)], saved)
		if err == nil {
			in := o.Info()
			queries := sdk.Queries{Points: sdk.Points{Dim: in.Dim, Coords: slices.Concat(make([]float64, in.Dim), in.Min, in.Max)}}
			_, err = sdk.Kth(t.Context(), o, sdk.KthRequest{Queries: queries, K: sdk.Ranks(9), Eps: in.MinEps, Geometry: true})
		}
		if err != nil && !errors.Is(err, sdk.ErrInvalid) {
			t.Fatal(err)
		}
	})
}
