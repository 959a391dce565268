package planar

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

func build(t testing.TB, data sdk.Dataset) *Oracle {
	o, err := New(t.Context(), data, 0)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

// The judge wants the very rows of a scan, so these are also the results of the tree.
func TestListsMatchAScan(t *testing.T) {
	for i, shape := range synth.Shapes {
		for seed, n := range []int{1, 2, 3, 40, 700, 700, 3000} {
			r := rand.New(rand.NewPCG(uint64(i), uint64(seed)))
			if shape.Name == "all scales" {
				n = min(n, 200)
			}
			data := shape.Dataset(r, n, 2)
			queries := synth.Queries(r, data, 60)
			queries.Coords = append(queries.Coords, 0, 0, 1e-9, 0, 1e12, -1e13, 1e150, 1e150)
			if err := (laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}}).Trial(t.Context(), r, queries); err != nil {
				t.Errorf("%s, %d rows: %v", shape.Name, n, err)
			}
		}
	}
}

func TestExactSignsAgreeWithFloats(t *testing.T) {
	var c calculator
	for _, scale := range []float64{1, 0x1p-600, 0x1p450} {
		a, b, d := point{5 * scale, 0}, point{0, 5 * scale}, point{-3 * scale, 4 * scale}
		for step, want := range map[float64]float64{0: 0, -0x1p-50: 1, 0x1p-50: -1} {
			if got := c.inCircle(a, b, d, point{(3 + step) * scale, -4 * scale}); got != want && !(got*want > 0) {
				t.Errorf("scale %v, step %v: %v", scale, step, got)
			}
		}
	}
}

func TestCandidatesStayInProportionToK(t *testing.T) {
	for _, shape := range []synth.Shape{synth.Uniform, synth.Sphere, synth.Grid, synth.Clustered} {
		for _, n := range []int{5000, 50000} {
			r := rand.New(rand.NewPCG(1, 1))
			o, queries := build(t, shape.Dataset(r, n, 2)), synth.Uniform.Points(r, 400, 2)
			for i := 0; shape.Name == "sphere" && i < len(queries.Coords); i++ {
				queries.Coords[i] = (queries.Coords[i] - 0.5) / 1000
			}
			for _, k := range []float64{1, 10, 100} {
				before := o.Examined()
				err := o.Neighbors(t.Context(), sdk.NeighborsRequest{Queries: sdk.Queries{Points: queries}, K: sdk.Values{k}}, func(sdk.Listing) error { return nil })
				if each := float64(o.Examined()-before) / 400; err != nil || each > 60*(k+math.Log2(float64(n))/4) {
					t.Errorf("%s, n = %d, k = %v: %v candidates a query: %v", shape.Name, n, k, each, err)
				}
			}
		}
	}
}

func FuzzLoad(f *testing.F) {
	var file bytes.Buffer
	if err := build(f, synth.Grid.Dataset(rand.New(rand.NewPCG(1, 1)), 20, 2)).Save(f.Context(), &file); err != nil {
		f.Fatal(err)
	}
	f.Add(file.Bytes())
	f.Fuzz(func(t *testing.T, content []byte) {
		o, err := Load(content)
		if err == nil {
			_, err = o.Nearest(t.Context(), sdk.NearestRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: 2, Coords: []float64{0.15, 0.22, 9, 9}}}})
		}
		if err != nil && !errors.Is(err, sdk.ErrInvalid) {
			t.Fatal(err)
		}
	})
}
