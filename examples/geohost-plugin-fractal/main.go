// Command geohost-plugin-fractal is a custom plugin on the public SDK alone. Its one
// oracle stands for a set of infinitely many points: Sierpinski's gasket.
//
//	go build -o bin/ ./examples/geohost-plugin-fractal
//	bin/geohost kcenter --oracle fractal.sierpinski -k 50
package main

import (
	"context"
	"math"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

func main() {
	plugin.Serve(sdk.Plugin{
		Name: "fractal",
		Doc:  "Sets with infinitely many points.",
		Oracles: []sdk.OracleKind{{
			Name:   "sierpinski",
			Doc:    "The gasket with corners (0, 0), (1, 0) and (0.5, sqrt(3)/2).",
			Offers: sdk.CanNearest,
			Open:   func(context.Context, sdk.OpenRequest) (sdk.Oracle, error) { return gasket{}, nil },
		}},
	})
}

// Points of the plane are complex numbers here.
var corners = [3]complex128{0, 1, complex(0.5, math.Sqrt(3)/2)}

type gasket struct{}

func (gasket) Info() sdk.Info {
	return sdk.Info{Dim: 2, Min: []float64{0, 0}, Max: []float64{1, imag(corners[2])}, Columns: []string{"x", "y"}}
}

// Nearest is exact, so it leaves out the bounds. The set has no rows, so it leaves those out too.
func (gasket) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	n := req.Queries.Len()
	distances := make([]float64, n)
	points := sdk.Points{Dim: 2, Coords: make([]float64, 2*n)}
	err := sdk.Parallel(ctx, n, func(i int) error {
		at := req.Queries.Points.At(i)
		query := complex(at[0], at[1])
		point := nearest(query)
		distances[i] = length(point - query)
		copy(points.At(i), []float64{real(point), imag(point)})
		return nil
	})
	return sdk.NearestResult{Bounds: sdk.Bounds{Value: distances}, Points: points}, err
}

// nearest uses that the gasket holds the edges of all its triangles and holes. So
// the nearest point is on the outer triangle, or on the hole that the query is in.
func nearest(query complex128) complex128 {
	triangle := corners
	if !inside(query, triangle) {
		return onEdges(query, triangle)
	}
	for range 60 {
		a, b, c := triangle[0], triangle[1], triangle[2]
		ab, bc, ca := scaled(a+b, 0.5), scaled(b+c, 0.5), scaled(c+a, 0.5)
		switch {
		case !leftOf(query, ca, ab):
			triangle = [3]complex128{a, ab, ca}
		case !leftOf(query, ab, bc):
			triangle = [3]complex128{ab, b, bc}
		case !leftOf(query, bc, ca):
			triangle = [3]complex128{ca, bc, c}
		default:
			return onEdges(query, [3]complex128{ab, bc, ca})
		}
	}
	return query // The triangles around it are smaller than float64 can tell.
}

func leftOf(p, from, to complex128) bool {
	return real(to-from)*imag(p-from) >= imag(to-from)*real(p-from)
}

func inside(p complex128, t [3]complex128) bool {
	return leftOf(p, t[0], t[1]) && leftOf(p, t[1], t[2]) && leftOf(p, t[2], t[0])
}

// onEdges returns the point of a triangle's edges that is nearest to p.
func onEdges(p complex128, t [3]complex128) complex128 {
	best := t[0]
	for i, from := range t {
		edge := t[(i+1)%3] - from
		share := max(0, min(1, along(p-from, edge)))
		if point := from + scaled(edge, share); length(point-p) < length(best-p) {
			best = point
		}
	}
	return best
}

// length avoids math.Hypot, whose last digit depends on the processor.
func length(z complex128) float64 {
	long, short := max(math.Abs(real(z)), math.Abs(imag(z))), min(math.Abs(real(z)), math.Abs(imag(z)))
	if long == 0 {
		return 0
	}
	ratio := short / long
	return long * math.Sqrt(1+float64(ratio*ratio))
}

// along returns the multiple of edge that is nearest to z, which is the real part of z/edge.
//
// Here and in scaled, each product is converted to float64. That stops the compiler from fusing
// it with a sum, as it would on some processors only, and so answers are the same on all.
func along(z, edge complex128) float64 {
	if math.Abs(real(edge)) < math.Abs(imag(edge)) {
		z, edge = complex(imag(z), real(z)), complex(imag(edge), real(edge))
	}
	slope := imag(edge) / real(edge)
	return (real(z) + float64(slope*imag(z))) / (real(edge) + float64(slope*imag(edge)))
}

func scaled(z complex128, factor float64) complex128 {
	return complex(float64(real(z)*factor), float64(imag(z)*factor))
}
