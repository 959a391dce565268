package sketch_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 4)) }

func indexOf(t *testing.T, data sdk.Dataset) (index sdk.Oracle) {
	t.Helper()
	index, err := points.NewIndex(t.Context(), data)
	if data.Radii != nil {
		index, err = balls.NewIndex(t.Context(), data)
	}
	if err != nil {
		t.Fatal(err)
	}
	return index
}

// atAllScales returns the rows themselves, and queries from very near them to far away.
func atAllScales(r *rand.Rand, data sdk.Dataset) sdk.Queries {
	queries := synth.Queries(r, data, 60)
	queries.Coords = append(queries.Coords, data.Points.Slice(0, min(data.Len(), 60)).Coords...)
	for i := 0; i < 300 && data.Metric.Name != sdk.Geo; i++ {
		scale := math.Ldexp(1, r.IntN([]int{30, 160}[i%2])-20)
		for _, x := range data.Points.At(r.IntN(data.Len())) {
			queries.Coords = append(queries.Coords, x+scale*r.NormFloat64())
		}
	}
	return sdk.Queries{Points: queries}
}

// judgeSketches holds a sketch of the k-th distance, and one of each density measure, against a scan.
func judgeSketches(t *testing.T, source sdk.Oracle, data sdk.Dataset, k float64, witness bool) (err error) {
	const eps = 0.5
	queries, set := atAllScales(seeded(0), data), scan.Set{Dataset: data}
	sketch, err := points.NewSketch(t.Context(), source, points.SketchOptions{K: []float64{k}, Eps: eps, Witness: witness})
	if err == nil {
		err = laws.Judge{Oracle: sketch, Set: set}.Kth(t.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(k), Eps: eps, Geometry: true})
	}
	for _, measure := range []density.Measure{density.DTM, density.Sum} {
		field, failure := density.NewSketch(t.Context(), source, density.SketchOptions{Options: density.Options{Measure: measure, K: k, Eps: 2 * eps}})
		if failure == nil {
			failure = laws.Judge{Oracle: field, Set: set}.Field(t.Context(), sdk.FieldRequest{Queries: queries})
		}
		if failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", measure, failure))
		}
	}
	return err
}

func TestAHeavyRowHidesNoLightOnes(t *testing.T) {
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 2, Coords: []float64{0, 0, -1, -1, 1, 1}}}}
	for _, weights := range [][]float64{{1e17, 2, 2}, {1e150, 1, 1}, {1e17, 0.25, 0.25}, {1e13, 1e-4, 1e-4}} {
		data.Weights = weights
		if err := judgeSketches(t, indexOf(t, data), data, 1, false); err != nil {
			t.Errorf("weights %v: %v", weights, err)
		}
	}
}

func TestWeightsOfAllMagnitudes(t *testing.T) {
	for seed := range 24 {
		r := seeded(seed)
		shape := []synth.Shape{synth.Uniform, synth.Grid, synth.Uniform, synth.Globe}[seed%4]
		data := shape.Dataset(r, 3+r.IntN([]int{8, 150}[seed%2]), 1+seed/4%2)
		light, heavy := math.Ldexp(1, r.IntN(100)-50), math.Ldexp(1, 45+r.IntN(40))
		for range data.Len() {
			data.Weights = append(data.Weights, light*float64(1+r.IntN(3)))
		}
		for range 1 + r.IntN(3) {
			data.Weights[r.IntN(data.Len())] = light * heavy
		}
		if seed%3 == 2 {
			data.Radii = synth.Radii(r, data)
		}
		source := indexOf(t, data)
		for _, k := range []float64{light * float64(1+r.IntN(9)), light * heavy} {
			if err := judgeSketches(t, source, data, k, seed%5 == 0); err != nil {
				t.Errorf("seed %d, k = %v: %v", seed, k, err)
			}
		}
	}
}
