package sketch_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/engine/sketch"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/sdk"
)

// cellCorners returns the lowest and highest corners of some of a sketch's cells, and the
// points just below them, which other cells answer. A proof has the least to spare there.
func cellCorners(t *testing.T, r *rand.Rand, s sdk.Oracle) (coords []float64) {
	t.Helper()
	var corners sdk.Points
	err := sdk.StreamCells(t.Context(), s, func(cells sdk.CellBatch) error {
		corners.Dim = cells.Min.Dim
		corners.Coords = append(corners.Coords, cells.Min.Coords...)
		corners.Coords = append(corners.Coords, cells.Max.Coords...)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for range 150 {
		corner := corners.At(r.IntN(corners.Len()))
		coords = append(coords, corner...)
		for _, x := range corner {
			coords = append(coords, max(math.Nextafter(x, math.Inf(-1)), -sdk.MaxCoordinate))
		}
	}
	return coords
}

// judgeIn3D builds a sketch, saves and loads it, and holds the loaded one against the scan.
func judgeIn3D(t *testing.T, r *rand.Rand, data sdk.Dataset, opts sketch.Options) {
	t.Helper()
	built, err := sketch.Build(t.Context(), "test.sketch", indexOf(t, data), opts, nil)
	if err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	if err := built.Save(t.Context(), &file); err != nil {
		t.Fatal(err)
	}
	loaded, err := sketch.Load("test.sketch", &saved.Reader{Rest: file.Bytes()})
	if err != nil {
		t.Fatal(err)
	}
	queries := atAllScales(r, data)
	queries.Points.Coords = append(queries.Points.Coords, cellCorners(t, r, loaded)...)
	req := sdk.KthRequest{Queries: queries, K: sdk.Ranks(opts.K...), Eps: opts.Eps, Geometry: true}
	judge := laws.Judge{Oracle: loaded, Set: scan.Set{Dataset: data}}
	if err := judge.Kth(t.Context(), req); err != nil {
		t.Error(err)
	}
}

// Each shape meets each variant. The ranks are the lowest, which takes sites and lists, or else two higher ones at once.
func TestSketchesIn3DObeyTheLaws(t *testing.T) {
	for i, shape := range synth.Shapes {
		for j, variant := range []string{"points", "weights", "balls", "witnesses"} {
			t.Run(fmt.Sprintf("%s, %s", shape.Name, variant), func(t *testing.T) {
				r := seeded(4*i + j)
				n := 16 + r.IntN(24)
				if shape.Name == "all scales" {
					n = 3 // Each row adds cells at hundreds of scales.
				}
				data := shape.Dataset(r, n, 3)
				opts := sketch.Options{K: []float64{1}, Eps: 0.4, Witness: variant == "witnesses" || i%3 == 0}
				if (i+j)%2 == 1 {
					opts.K = []float64{float64(n / 2), float64(n)}
				}
				switch variant {
				case "weights":
					for row := range n {
						data.Weights = append(data.Weights, []float64{3.5, 0, 0.25, 1}[row%4])
					}
				case "balls":
					data.Radii = synth.Radii(r, data)
				}
				judgeIn3D(t, r, data, opts)
			})
		}
	}
}

func TestAFineSketchIn3DObeysTheLaws(t *testing.T) {
	r := seeded(1)
	judgeIn3D(t, r, synth.Uniform.Dataset(r, 200, 3), sketch.Options{K: []float64{60}, Eps: 0.15})
}

func TestDensitySketchesIn3DObeyTheLaws(t *testing.T) {
	for i, measure := range []density.Measure{density.KNN, density.DTM, density.Sum} {
		r := seeded(i)
		data := []synth.Shape{synth.Sphere, synth.Grid, synth.Uniform}[i].Dataset(r, 27, 3)
		opts := density.Options{Measure: measure, K: 5, Eps: []float64{2, 0.4, 1}[i]} // Each holds the distance to about 1.4.
		field, err := density.NewSketch(t.Context(), indexOf(t, data), density.SketchOptions{Options: opts})
		if err != nil {
			t.Fatal(err)
		}
		queries := atAllScales(r, data)
		queries.Points.Coords = append(queries.Points.Coords, cellCorners(t, r, field)...)
		judge := laws.Judge{Oracle: field, Set: scan.Set{Dataset: data}}
		if err := judge.Field(t.Context(), sdk.FieldRequest{Queries: queries}); err != nil {
			t.Errorf("%s: %v", measure, err)
		}
	}
}
