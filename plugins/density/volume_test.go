package density_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/sdk"
)

// volumes returns the logarithm of a ball's volume by the judge's methods and by the metric's.
func volumes(t *testing.T, name sdk.MetricName, box []float64, radius float64) [2]float64 {
	space := sdk.Metric{Name: name}.WithBox(box)
	m, err := metric.Of(space, len(box))
	if err != nil {
		t.Fatal(err)
	}
	return [2]float64{laws.LogVolume(space, len(box), radius), -m.LogDensity(1)(radius)}
}

func TestKnownVolumes(t *testing.T) {
	for _, c := range []struct {
		name         sdk.MetricName
		box          []float64
		radius, want float64
	}{
		{sdk.Chebyshev, []float64{1, 0, 8}, 2, 16},
		{sdk.Manhattan, []float64{0, 0, 0}, 3, 36},
		{sdk.Manhattan, []float64{2, 2}, 1.5, 3.5},
		{sdk.Manhattan, []float64{2, 2, 2}, 1.5, 4},
		{sdk.Manhattan, []float64{1, 1, 0}, 1e9, 2e9 - 1},
		{sdk.Euclidean, []float64{2, 0}, 2, 4*math.Pi/3 + 2*math.Sqrt(3)},
		{sdk.Euclidean, []float64{2, 2, 2}, math.Sqrt2, math.Pi * (10 - 16*math.Sqrt2/3)},
		{sdk.Euclidean, []float64{1, 1, 0}, 1e7, 2e7},
		{sdk.Euclidean, []float64{1, 2, 3, 4}, 3, 24},
		{sdk.Euclidean, []float64{1e-150, 1e-150, 0}, 1e150, 2e-150},
	} {
		for _, got := range volumes(t, c.name, c.box, c.radius) {
			if !(math.Abs(got-math.Log(c.want)) < 1e-12) {
				t.Errorf("%+v: got %v", c, math.Exp(got))
			}
		}
	}
}

func TestVolumesAgreeWithTheJudge(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 3000 {
		name := []sdk.MetricName{sdk.Euclidean, sdk.Euclidean, sdk.Manhattan, sdk.Chebyshev}[trial%4]
		box := make([]float64, []int{1, 2, 3, 3, 3, 4, 5, 9}[r.IntN(8)])
		for axis := range box {
			box[axis] = []float64{0, 1, 1, 0.5 + r.Float64(), math.Pow(100, -r.Float64())}[r.IntN(5)]
		}
		radius := []float64{0.4 + r.Float64()/2, 2 * r.Float64(), math.Pow(1e6, r.Float64())}[r.IntN(3)]
		got := volumes(t, name, box, radius)
		if name == sdk.Euclidean && len(box) > 3 && math.IsNaN(got[0]) && math.IsNaN(got[1]) {
			continue
		}
		if !(math.Abs(got[0]-got[1]) < 2e-12) {
			t.Errorf("%s, box %v, radius %v: the logarithms are %v", name, box, radius, got)
		}
	}
}
