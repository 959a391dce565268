package synth

import (
	"math"
	"math/rand/v2"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// Globe spreads places evenly over a sphere.
var Globe = places("globe", func(r *rand.Rand) (lat, lon float64) {
	return stablemath.Asin(between(r, -1, 1)) * 180 / math.Pi, between(r, -180, 180)
})

// Places lists shapes for the geo metric, most of them where it is hardest.
var Places = []Shape{
	Globe,
	places("poles", func(r *rand.Rand) (lat, lon float64) {
		return math.Copysign(90-tiny(r), normal(r)), 360 * unit(r)
	}),
	places("date line", func(r *rand.Rand) (lat, lon float64) {
		return normal(r), []float64{180 - tiny(r), 180 + tiny(r), tiny(r) - 180}[r.IntN(3)]
	}),
	places("antipodes", func(r *rand.Rand) (lat, lon float64) {
		if r.IntN(2) == 0 {
			return 40 + tiny(r), 10 + tiny(r)
		}
		return -40 + tiny(r), 190 + tiny(r)
	}),
	places("graticule", func(r *rand.Rand) (lat, lon float64) {
		return float64(15*r.IntN(13) - 90), float64(15*r.IntN(37) - 180)
	}),
	places("one street", func(r *rand.Rand) (lat, lon float64) { return 51.5 + unit(r)/1e3, 359.999 + unit(r)/1e3 }),
}

// tiny is 0, or from a millimetre to a degree.
func tiny(r *rand.Rand) float64 {
	return float64(float64(min(r.IntN(8), 1)) * stablemath.Pow(1e-8, unit(r)))
}

func places(name string, draw func(*rand.Rand) (lat, lon float64)) Shape {
	return Shape{Name: name, Metric: sdk.Metric{Name: sdk.Geo}, fill: func(r *rand.Rand, _, _ int) func(int, []float64) {
		return func(_ int, point []float64) { point[0], point[1] = draw(r) }
	}}
}
