package synth

import (
	"math"
	"math/rand/v2"

	"github.com/geohost/geohost/internal/stablemath"
)

// unit draws evenly from 0 to 1. The conversion keeps the generator's scaling from being fused with a sum.
func unit(r *rand.Rand) float64 { return float64(r.Float64()) }

// between draws evenly from lo to hi.
func between(r *rand.Rand, lo, hi float64) float64 { return float64((hi-lo)*unit(r)) + lo }

// normal draws from the standard normal distribution by Marsaglia's polar method.
// Unlike the generator's own, its draws are the same on every processor.
func normal(r *rand.Rand) float64 {
	for {
		x, y := between(r, -1, 1), between(r, -1, 1)
		if square := float64(x*x) + float64(y*y); square > 0 && square < 1 {
			return float64(x * math.Sqrt(-2*stablemath.Log(square)/square))
		}
	}
}
