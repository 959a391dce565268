package density_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/sdk"
)

// scanLOF returns the factors of an unweighted set's rows, and then of some new points.
func scanLOF(data sdk.Dataset, points sdk.Points, k int) (factors []float64) {
	set := scan.Set{Dataset: data}
	var nearest []scan.Ranking
	for i := range set.Len() {
		nearest = append(nearest, set.Rank(set.Points.At(i), set.Entry(set.Points.At(i), i).Row)[:k])
	}
	for i := range points.Len() {
		nearest = append(nearest, set.Rank(points.At(i), sdk.NoRow)[:k])
	}
	localDensity := func(r scan.Ranking) float64 {
		sum := 0.0
		for _, e := range r {
			sum += max(e.Distance, nearest[indexOf(set, e)][k-1].Distance)
		}
		return 1 / (sum/float64(k) + 1e-10)
	}
	for _, r := range nearest {
		sum := 0.0
		for _, e := range r {
			sum += localDensity(nearest[indexOf(set, e)])
		}
		factors = append(factors, sum/float64(k)/localDensity(r))
	}
	return factors
}

func ownRows(from, to int) sdk.Queries { return sdk.Queries{Own: &sdk.OwnRows{From: from, To: to}} }

func wantFactors(t *testing.T, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*b }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Shapes whose distances tie only up to rounding are left out, as either neighbour would be right.
func TestLOFAgreesWithAScan(t *testing.T) {
	shapes := []synth.Shape{
		synth.Uniform, synth.Clustered, synth.Globe, synth.Globe.In(sdk.Sky), synth.Uniform.In(sdk.Euclidean, 1),
		synth.Clustered.In(sdk.Manhattan), synth.Uniform.In(sdk.Chebyshev, 1, 0),
	}
	for seed, shape := range shapes {
		for _, k := range []int{1, 7, 40} {
			t.Run(shape.Name, func(t *testing.T) {
				const n = 150
				r := seeded(seed + k)
				data := shape.Dataset(r, n, 2+r.IntN(4))
				points := shape.Points(r, 20, data.Points.Dim)
				for i := range n {
					data.Rows = append(data.Rows, int64(i+i/7))
					if i < 10 { // A pile.
						copy(data.Points.At(i), data.Points.At(0))
					}
				}
				index, opts := open(data), density.Options{Measure: density.LOF, K: float64(k)}
				ask := func(q sdk.Queries) []float64 { return must(density.Estimate(t.Context(), index, q, opts)).Value }
				want := scanLOF(data, points, k)
				wantFactors(t, slices.Concat(ask(ownRows(0, 60)), ask(ownRows(60, n)), ask(sdk.Queries{Points: points})), want)
				wantFactors(t, ask(sdk.Queries{Points: data.Points, Exclude: data.Rows}), want[:n])
			})
		}
	}
}

func TestLOFTakesAWeightForSoManyCopies(t *testing.T) {
	r := seeded(3)
	data := synth.Uniform.Dataset(r, 120, 2)
	copies, weightless := sdk.Points{Dim: 2}, sdk.Points{Dim: 2}
	for i := range data.Len() {
		weight := []int{0, 0, 1, 1, 2, 15}[r.IntN(6)]
		data.Weights = append(data.Weights, float64(weight))
		copies.Coords = append(copies.Coords, slices.Repeat(data.Points.At(i), weight)...)
		if weight == 0 {
			weightless.Coords = append(weightless.Coords, data.Points.At(i)...)
		}
	}
	for _, k := range []int{3, 25} {
		factors := scanLOF(sdk.Dataset{Items: sdk.Items{Points: copies}}, weightless, k)
		ofCopies, ofWeightless := factors[:copies.Len()], factors[copies.Len():]
		var want []float64
		for _, weight := range data.Weights {
			if weight == 0 {
				want, ofWeightless = append(want, ofWeightless[0]), ofWeightless[1:]
			} else {
				want, ofCopies = append(want, ofCopies[0]), ofCopies[int(weight):]
			}
		}
		got := must(density.Estimate(t.Context(), open(data), ownRows(0, data.Len()), density.Options{Measure: density.LOF, K: float64(k)}))
		wantFactors(t, got.Value, want)
	}
}

func TestOnePluginAnswersLOFForSeveralSets(t *testing.T) {
	estimate := density.Plugin().Algorithms[0]
	query := line(3).Points
	for _, c := range []struct {
		data sdk.Dataset
		k    int
	}{{line(0, 1, 7, 20), 1}, {line(0, 1, 7, 20), 1}, {line(0, 1, 7, 20), 2}, {line(0, 2.5, 9, 11), 2}} {
		req := sdk.RunRequest{Params: sdk.Params{"measure": "lof", "k": float64(c.k)}, Inputs: []sdk.Oracle{open(c.data)}, Queries: sdk.Queries{Points: query}}
		var got []float64
		err := estimate.Run(t.Context(), req, func(table sdk.Table) error {
			got = append(got, table[1].Cells.(sdk.Floats)...)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		wantFactors(t, got, scanLOF(c.data, query, c.k)[4:])
	}
}

func TestLOFRefusesWhatItCannotAnswer(t *testing.T) {
	index, opts := open(line(1, 2, 4)), density.Options{Measure: density.LOF, K: 3}
	if _, err := density.Estimate(t.Context(), index, ownRows(0, 3), opts); !errors.Is(err, sdk.ErrRank) {
		t.Errorf("k = n: got %v", err)
	}
	if _, err := density.NewSketch(t.Context(), index, density.SketchOptions{Options: opts}); !errors.Is(err, sdk.ErrUnsupported) {
		t.Errorf("a sketch: got %v", err)
	}
}
