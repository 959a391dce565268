package metric

import (
	"math"

	"github.com/geohost/geohost/internal/stablemath"
)

const radiansPerDegree = math.Pi / 180

// sincosDegrees takes out whole degrees before it rounds, so that one place
// has one embedding: at longitude 180 or -180, 0 or 360, or any at a pole.
// degrees is at least -360.
func sincosDegrees(degrees float64) (sin, cos float64) {
	whole := int(degrees + 360.5)
	rest := float64((degrees - float64(whole-360)) * radiansPerDegree)
	// Within half a degree, the series' next terms are under 1e-18.
	square := rest * rest
	sinRest := rest + float64(rest*square*(-1.0/6+float64(square*(1.0/120-square/5040))))
	cosRestLess1 := square * (-1.0/2 + float64(square*(1.0/24-square/720)))
	sin, cos = sines[whole%360], sines[(whole+90)%360]
	return sin + (float64(cos*sinRest) + float64(sin*cosRestLess1)), cos + (float64(cos*cosRestLess1) - float64(sin*sinRest))
}

// sines holds the sine of each whole degree, exactly at the right angles.
var sines = func() (table [360]float64) {
	for degree := range 91 {
		sine := stablemath.Sin(float64(degree) * radiansPerDegree)
		table[180+degree], table[(360-degree)%360] = -sine, -sine
		table[degree], table[180-degree] = sine, sine
	}
	return table
}()
