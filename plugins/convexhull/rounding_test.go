package convexhull_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/convexhull"
	"github.com/geohost/geohost/sdk"
)

func gap(a, b []float64) float64 { return scan.Between(sdk.Metric{}, a, b) }

func widestPair(data sdk.Dataset) (widest float64) {
	for i := range data.Len() {
		for j := range i + 1 {
			widest = max(widest, scan.Between(data.Metric, data.Points.At(i), data.Points.At(j))+radius(data, i)+radius(data, j))
		}
	}
	return widest
}

// eachOffset runs check on a few points or balls within 1 of a place that is ever farther from
// the origin, both as an index and as an oracle that does not hand over its items.
func eachOffset(t *testing.T, check func(t *testing.T, r *rand.Rand, data sdk.Dataset, source sdk.Oracle)) {
	for _, offset := range []float64{0, 1e3, 1e5, 5412345.89, -1e9, 1e12, 1e15, 1e30} {
		t.Run(fmt.Sprint(offset), func(t *testing.T) {
			for seed := range 24 {
				r, dim, n := rand.New(rand.NewPCG(7, uint64(seed))), 1+seed%3, 1+seed/3%4
				data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: dim}}}
				for i := range n * dim {
					data.Points.Coords = append(data.Points.Coords, offset/float64(1+i%dim*9)+r.Float64())
				}
				for i := 0; i < n && seed < 18; i++ {
					data.Radii = append(data.Radii, 0.1+r.Float64())
				}
				check(t, r, data, open(data))
				check(t, r, data, coarse{open(data), 0})
			}
		})
	}
}

func hasItems(source sdk.Oracle) bool { return sdk.CapabilitiesOf(source).Has(sdk.CanItems) }

func TestDiameterOfOneBall(t *testing.T) {
	for _, size := range []float64{0.3, 30, 1e-12, 1e-200} {
		ball := sdk.Items{Points: sdk.Points{Dim: 3, Coords: []float64{512345.67, 5412345.89, 300}}, Radii: []float64{size}}
		lower, upper, err := convexhull.Diameter(t.Context(), open(sdk.Dataset{Items: ball}), convexhull.DiameterOptions{})
		if err != nil || lower > 2*size || upper < 2*size || upper > 1.01*lower {
			t.Errorf("radius %v: %v to %v, %v", size, lower, upper, err)
		}
	}
}

func TestDiameterHoldsFarFromTheOrigin(t *testing.T) {
	eachOffset(t, func(t *testing.T, _ *rand.Rand, data sdk.Dataset, source sdk.Oracle) {
		lower, upper, err := convexhull.Diameter(t.Context(), source, convexhull.DiameterOptions{MaxProbes: 4000})
		if want := widestPair(data); err != nil || lower > want || upper < want || hasItems(source) && upper > 1.01*lower {
			t.Errorf("%T of %v: %v to %v, for %v: %v", source, data.Items, lower, upper, want, err)
		}
	})
}

// The hull of one ball is that ball, so its distance is known.
func TestHullHoldsFarFromTheOrigin(t *testing.T) {
	eachOffset(t, func(t *testing.T, r *rand.Rand, data sdk.Dataset, source sdk.Oracle) {
		if data.Len() > 1 {
			return
		}
		centre, size := data.Points.At(0), radius(data, 0)
		queries := sdk.Points{Dim: len(centre), Coords: slices.Clone(centre)}
		for i := range 50 * len(centre) {
			queries.Coords = append(queries.Coords, centre[i%len(centre)]+r.NormFloat64())
		}
		for i, a := range must(convexhull.Hull(t.Context(), source, queries, convexhull.HullOptions{MaxProbes: 100})) {
			want := max(gap(queries.At(i), centre)-size, 0)
			wrong := a.Verdict == convexhull.Inside && want > 2e-4*size || a.Verdict == convexhull.Outside && want == 0
			if wrong || a.Lower > want || a.Upper < want || a.Verdict == convexhull.Unknown && hasItems(source) {
				t.Fatalf("%T of %v, query %v: %+v, for %v", source, data.Items, queries.At(i), a, want)
			}
		}
	})
}

func TestHullProofHoldsFarFromTheOrigin(t *testing.T) {
	eachOffset(t, func(t *testing.T, _ *rand.Rand, data sdk.Dataset, source sdk.Oracle) {
		if data.Points.Dim > 1 {
			return
		}
		query := sdk.Points{Dim: 1, Coords: []float64{1e31}}
		proof := must(convexhull.Hull(t.Context(), source, query, convexhull.HullOptions{Proof: true}))[0].Proof
		for i, x := range data.Points.Coords {
			if proof.Normal[0] > 0 && proof.Offset-x < radius(data, i) {
				t.Errorf("%T of %v: row %d is beyond %v", source, data.Items, i, proof.Offset)
			}
		}
	})
}

// One centre is as far from a ball's far side as from its middle, plus its radius.
func TestCentreCoversWholeBalls(t *testing.T) {
	check := func(t *testing.T, _ *rand.Rand, data sdk.Dataset, source sdk.Oracle) {
		c := must(convexhull.KCenter(t.Context(), source, convexhull.KCenterOptions{K: 1, MaxProbes: 50}))[0]
		for i := range data.Len() {
			if want := gap(c.Point, data.Points.At(i)) + radius(data, i); c.Radius < want {
				t.Errorf("%T of %v: radius %v, for %v", source, data.Items, c.Radius, want)
			}
		}
	}
	eachOffset(t, check)
	for _, size := range []float64{sdk.MaxCoordinate, 1e-200} {
		ball := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: []float64{size}}, Radii: []float64{size}}}
		check(t, nil, ball, open(ball))
	}
}

func TestDiameterOfPlacesAtEveryScale(t *testing.T) {
	for _, degrees := range []float64{1e-4, 0.1, 10, 89, 90} {
		for _, n := range []int{2, 600, 100_000, 200_000} {
			// Places on and inside a parallel, two of which face each other across the pole.
			r, places := rand.New(rand.NewPCG(1, 1)), sdk.Points{Dim: 2, Coords: []float64{90 - degrees, 10, 90 - degrees, -170}}
			for i := 2; i < n; i++ {
				places.Coords = append(places.Coords, 90-degrees*min(2*r.Float64(), 1), 360*r.Float64())
			}
			source := open(sdk.Dataset{Items: sdk.Items{Points: places}, Metric: sdk.Metric{Name: sdk.Geo}})
			want := (90 - places.Coords[0]) * math.Pi / 90 * source.Info().Metric.SphereRadius
			lower, upper, err := convexhull.Diameter(t.Context(), source, convexhull.DiameterOptions{})
			if err != nil || lower > want || upper < want || upper > 1.01*lower || n < 1000 && upper > lower+1e-9 {
				t.Errorf("%d places within %v degrees: %v to %v, for %v: %v", n, degrees, lower, upper, want, err)
			}
		}
	}
}

// Copies of each place make the set large enough to probe, and leave its diameter as it was.
func TestDiameterOfManyPlaces(t *testing.T) {
	for _, shape := range synth.All {
		if shape.Metric.Name != sdk.Geo {
			continue
		}
		for _, n := range []int{1, 200} {
			few := shape.Dataset(rand.New(rand.NewPCG(3, 3)), n, 2)
			many := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 2, Coords: slices.Repeat(few.Points.Coords, 160_000/n)}}, Metric: few.Metric}
			source, want := open(many), widestPair(few)
			for _, eps := range []float64{0.01, 1e-5} {
				lower, upper, err := convexhull.Diameter(t.Context(), source, convexhull.DiameterOptions{Eps: eps})
				if err != nil || lower > want*(1+1e-7) || upper < want*(1-1e-7) || upper > (1+eps)*lower+1e-9 {
					t.Errorf("%s, %d places, eps %v: %v to %v, for %v: %v", shape.Name, n, eps, lower, upper, want, err)
				}
			}
		}
	}
}
