package units

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestReportedDistanceIsTheRadiusThatJustIncludesIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		o := rescaled{factor: math.Exp(10 * random.NormFloat64())}
		distance := random.ExpFloat64()
		reported := distance * o.factor
		if o.innerRadius(reported) < distance || o.innerRadius(math.Nextafter(reported, 0)) >= distance {
			t.Fatalf("factor %v, distance %v", o.factor, distance)
		}
	}
	o := rescaled{factor: 1000}
	for _, radius := range []float64{0, math.Inf(1)} {
		if got := o.innerRadius(radius); got != radius {
			t.Errorf("radius %v became %v", radius, got)
		}
	}
}
