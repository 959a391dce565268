package synth

import (
	"math"
	"math/rand/v2"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// Radii draws radii, of a kind chosen by r, on the scale of a set.
func Radii(r *rand.Rand, data sdk.Dataset) []float64 {
	n := data.Len()
	scale := scan.Between(data.Metric, data.Points.At(0), data.Points.At(n/2))
	if scale == 0 {
		scale = 1
	}
	kinds := []func() float64{
		func() float64 { return 3 * scale * stablemath.Pow(1e-12, unit(r)) },
		func() float64 { return scale * unit(r) / math.Sqrt(float64(n)) },
		func() float64 { return scale * (1e-4 + float64(r.IntN(n+1)/n)) }, // a rare giant
		func() float64 { return 0.05 },                                    // touching, on a grid
		func() float64 { return scale * float64(r.IntN(3)) },
	}
	radii, draw := make([]float64, n), kinds[r.IntN(len(kinds))]
	for i := range radii {
		radii[i] = draw()
	}
	return radii
}

// DisjointBalls draws n disjoint balls in the unit cube, whose radii follow a
// power law. Each has its own cell of a subdivision that stops at random.
func DisjointBalls(r *rand.Rand, n, dim int) sdk.Dataset {
	type cell struct {
		corner []float64
		side   float64
	}
	var kept []cell
	open := []cell{{make([]float64, dim), 1}}
	for len(kept)+len(open) < n {
		c := open[0]
		open = open[1:]
		if c.side < 0.1 && len(open) > 0 && r.IntN(8) == 0 {
			kept = append(kept, c)
			continue
		}
		for part := range 1 << dim {
			corner := make([]float64, dim)
			for axis := range corner {
				corner[axis] = c.corner[axis] + float64(float64(part>>axis&1)*c.side/2)
			}
			open = append(open, cell{corner, c.side / 2})
		}
	}
	kept = append(kept, open...)[:n]
	r.Shuffle(n, func(i, j int) { kept[i], kept[j] = kept[j], kept[i] })
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: dim}}}
	for _, c := range kept {
		radius := float64(c.side / 4 * (1 + unit(r)))
		for _, x := range c.corner {
			data.Points.Coords = append(data.Points.Coords, x+radius+float64((c.side-(radius+radius))*unit(r)))
		}
		data.Radii = append(data.Radii, radius)
	}
	return data
}
