// Package synth makes seeded data sets, ordinary and degenerate, for tests and benchmarks.
package synth

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// Shape is a way to scatter points.
type Shape struct {
	Name   string
	Metric sdk.Metric
	// lengths, unless nil, puts the shape in a periodic box.
	lengths []float64
	// fill returns a function that writes point i.
	fill func(r *rand.Rand, n, dim int) func(i int, point []float64)
}

// Points draws n points.
func (s Shape) Points(r *rand.Rand, n, dim int) sdk.Points {
	points, fill := sdk.Points{Dim: dim, Coords: make([]float64, n*dim)}, s.fill(r, n, dim)
	for i := range n {
		fill(i, points.At(i))
	}
	return points
}

// Dataset draws n plain rows. Places have two dimensions, whatever dim is.
func (s Shape) Dataset(r *rand.Rand, n, dim int) sdk.Dataset {
	if scan.OnSphere(s.Metric) {
		dim = 2
	}
	return sdk.Dataset{Items: sdk.Items{Points: s.Points(r, n, dim)}, Metric: s.metric(dim)}
}

// independent makes a shape whose coordinates are drawn one by one.
func independent(name string, draw func(r *rand.Rand) float64) Shape {
	return Shape{Name: name, fill: func(r *rand.Rand, _, _ int) func(int, []float64) {
		return func(_ int, point []float64) {
			for axis := range point {
				point[axis] = draw(r)
			}
		}
	}}
}

// around makes a shape whose points lie about some centres in the unit cube.
func around(name string, centres int, spread func(r *rand.Rand) float64) Shape {
	return Shape{Name: name, fill: func(r *rand.Rand, _, dim int) func(int, []float64) {
		at, spreads := Uniform.Points(r, centres, dim), make([]float64, centres)
		for i := range spreads {
			spreads[i] = spread(r)
		}
		return func(_ int, point []float64) {
			centre := r.IntN(centres)
			for axis := range point {
				point[axis] = at.At(centre)[axis] + float64(spreads[centre]*normal(r))
			}
		}
	}}
}

// The shapes that benchmarks use as well.
var (
	// Uniform fills the unit cube.
	Uniform = independent("uniform", (*rand.Rand).Float64)
	// Clustered is a hundred Gaussian clusters whose widths run from 0.0005 to 0.05.
	Clustered = around("clustered", 100, func(r *rand.Rand) float64 { return 0.05 * stablemath.Pow(0.01, unit(r)) })
	// Sphere lies on the unit sphere, so every point is about as far from the centre.
	Sphere = Shape{Name: "sphere", fill: func(r *rand.Rand, _, _ int) func(int, []float64) {
		return func(_ int, point []float64) {
			norm := 0.0
			for axis := range point {
				point[axis] = normal(r)
				norm = stablemath.Hypot(norm, point[axis])
			}
			for axis := range point {
				point[axis] /= norm
			}
		}
	}}
	// Grid is a lattice of pitch 0.1 in row order: sorted, and full of ties and near ties.
	Grid = Shape{Name: "grid", fill: func(_ *rand.Rand, n, dim int) func(int, []float64) {
		side := int(math.Ceil(stablemath.Pow(float64(n), 1/float64(dim))))
		return func(i int, point []float64) {
			for axis := range point {
				point[axis], i = float64(i%side)/10, i/side
			}
		}
	}}
)

// All lists the shapes of every metric.
var All = slices.Concat(Shapes, Places, Spaces)

// Shapes lists the Euclidean shapes.
var Shapes = []Shape{
	Uniform, Clustered, Sphere, Grid,
	around("piles", 5, func(r *rand.Rand) float64 { return float64(r.IntN(4)/3) / 10 }),
	around("one pile", 1, func(*rand.Rand) float64 { return 0 }),
	independent("few values", func(r *rand.Rand) float64 { return float64(r.IntN(4) - 1) }),
	independent("far offset", func(r *rand.Rand) float64 { return 1e9 + unit(r) }),
	independent("all scales", func(r *rand.Rand) float64 { return stablemath.Pow(10, between(r, -145, 145)) * normal(r) }),
	{Name: "line", fill: func(r *rand.Rand, _, _ int) func(int, []float64) {
		return func(_ int, point []float64) {
			point[0] = unit(r)
			point[len(point)/2] = point[0]
		}
	}},
}

// Weights draws n weights of a kind chosen by r, or nil.
func Weights(r *rand.Rand, n int) []float64 {
	kinds := []func() float64{
		nil, nil, nil, nil,
		func() float64 { return 0.1 },
		func() float64 { return float64(r.IntN(4)) },
		func() float64 { return float64(r.IntN(20) / 19) },
		func() float64 { return stablemath.Pow(10, between(r, -20, 20)) },
	}
	draw := kinds[r.IntN(len(kinds))]
	if draw == nil {
		return nil
	}
	weights := make([]float64, n)
	for i := range weights {
		weights[i] = draw()
	}
	return weights
}

// Dataset draws up to most rows of a shape, in 1 to 20 dimensions, at times with weights or skipped rows.
func Dataset(r *rand.Rand, shape Shape, most int) sdk.Dataset {
	n := min(int(stablemath.Pow(3*float64(most), math.Sqrt(unit(r)))), most)
	dim := []int{1, 2, 2, 2, 3, 3, 5, 20}[r.IntN(8)]
	data := shape.Dataset(r, n, dim)
	data.Weights = Weights(r, n)
	if r.IntN(4) == 0 {
		for row := int64(0); len(data.Rows) < n; row += 1 + r.Int64N(2) {
			data.Rows = append(data.Rows, row)
		}
	}
	return data
}

// Queries draws n queries for a set: its own points, a walk in short steps, and points between and beyond them.
func Queries(r *rand.Rand, data sdk.Dataset, n int) sdk.Points {
	set := data.Points
	queries := sdk.Points{Dim: set.Dim, Coords: make([]float64, n*set.Dim)}
	for i := range n {
		from, to, share := set.At(r.IntN(set.Len())), set.At(r.IntN(set.Len())), 0.0
		switch kind := r.IntN(8); {
		case kind < 3 && i > 0:
			from, share = queries.At(i-1), 0.002*float64(kind)
		case kind == 3:
			share = unit(r)
		case kind == 4:
			share = -stablemath.Pow(1000, unit(r)) / 10
		}
		for axis := range from {
			queries.At(i)[axis] = from[axis] + float64(share*(to[axis]-from[axis]))
		}
		if place := queries.At(i); scan.OnSphere(data.Metric) && (math.Abs(place[0]) > 90 || place[1] < -180 || place[1] > 360) {
			// Off the map: take an item's antipode instead.
			place[0], place[1] = -to[0], math.Mod(to[1]+180, 360)
		}
	}
	return queries
}
