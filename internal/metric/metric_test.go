package metric

import (
	"math"
	"math/rand/v2"
	"testing"
)

var earth, _ = Of(Spec[string]{Name: "geo"}, 2)

func TestOnePlaceHasOneEmbedding(t *testing.T) {
	for _, pair := range [][4]float64{{10, 180, 10, -180}, {-5, 0, -5, 360}, {90, 12, 90, -133}, {-90, 0, -90, 45}, {3, 315, 3, -45}, {3, 200.5, 3, -159.5}} {
		var a, b [3]float64
		earth.Embed(a[:], pair[:2])
		earth.Embed(b[:], pair[2:])
		if a != b {
			t.Errorf("%v: %v and %v", pair, a, b)
		}
	}
}

func TestKeysSurviveTheRoundTrip(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for i := range 200000 {
		key := Key([]float64{4 * r.Float64(), math.Pow(1e-30, r.Float64()), 4 - math.Pow(1e-15, r.Float64())}[i%3])
		if back := earth.Key(earth.Distance(key)); back*(1+KeyRounding/2) < key {
			t.Fatalf("%v came back as %v", key, back)
		}
	}
}

func TestBoxHoldsABallFarFromTheOrigin(t *testing.T) {
	lo, hi := []float64{1e16}, []float64{1e16}
	Euclidean(1).Enclose(lo, hi, []float64{1e16}, 0.75)
	if lo[0] != 1e16-2 || hi[0] != 1e16+2 {
		t.Errorf("got %v to %v", lo, hi)
	}
}

func TestADegreeOfLongitudeIsLongestNearestTheEquator(t *testing.T) {
	const degree = 6371.0088 * math.Pi / 180
	for latitudes, share := range map[[2]float64]float64{{60, 80}: 0.5, {-80, -60}: 0.5, {-60, 70}: 1, {0, 70}: 1} {
		box := Box{latitudes[0], 10, latitudes[1], 20}
		if got := earth.Stretch(box, 1); math.Abs(got-share*degree) > 1e-12*degree {
			t.Errorf("between the latitudes %v it is %v km, want %v", latitudes, got, share*degree)
		}
	}
}

// Only rounding brings such a rectangle here, so no radius reaches this case for certain.
func TestARectangleInsideTheUnitDiscIsItsOwnShare(t *testing.T) {
	if got, want := euclideanShare(2, []float64{0.5, 0.75}), 1*1.5/math.Pi; math.Abs(got-want) > 1e-15 {
		t.Errorf("got %v, want %v", got, want)
	}
}
