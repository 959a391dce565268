package main

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/sdktest"
)

// streets draws roads between the corners of a small grid, so that many meet, overlap or have no length.
func streets(r *rand.Rand) sdk.Dataset {
	ends := make([]float64, 4*(1+r.IntN(40)))
	for i := range ends {
		ends[i] = float64(r.IntN(5))
	}
	return sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 4, Coords: ends}}}
}

// toRoad turns the plane so that the road lies along the real axis, from 0.
func toRoad(query, ends []float64) float64 {
	from := complex(ends[0], ends[1])
	length, angle := cmplx.Polar(complex(ends[2], ends[3]) - from)
	q := (complex(query[0], query[1]) - from) * cmplx.Rect(1, -angle)
	return math.Hypot(max(-real(q), real(q)-length, 0), imag(q))
}

func options(reference sdktest.Reference) sdktest.Options {
	return sdktest.Options{Reference: map[string]sdktest.Reference{"segments": reference}}
}

func TestRoadsObeyTheLaws(t *testing.T) {
	sdktest.Run(t, kinds, options(sdktest.Reference{Data: streets, Distance: toRoad}))
	sdktest.Run(t, kinds, options(sdktest.Reference{Distance: toRoad}))
}

func TestAnotherDistanceIsToldApart(t *testing.T) {
	toStart := func(query, ends []float64) float64 { return math.Hypot(query[0]-ends[0], query[1]-ends[1]) }
	err := sdktest.Check(t.Context(), kinds, options(sdktest.Reference{Data: streets, Distance: toStart}))
	if err == nil || !strings.Contains(err.Error(), "smallest failing input: 1 rows") {
		t.Errorf("got %v", err)
	}
}
