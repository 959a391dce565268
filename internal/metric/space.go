// Package metric puts every metric in Euclidean terms, so that one tree and one
// set of kernels serve them all.
//
// Under geo a place is a unit vector. Chords order as arcs do, so searches run on
// squared chords, called keys, and only their answers become arcs.
package metric

import (
	"math"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// Space is a metric in a dimension.
type Space struct {
	// Dim is the number of coordinates that users give.
	Dim int
	// Sphere is the sphere's radius under geo, and 0 otherwise.
	Sphere float64
}

// Of returns the space of a metric, or an error if it is not one that this package knows.
func Of(metric sdk.Metric, dim int) (Space, error) {
	if metric = metric.Resolved(); metric.Name != sdk.Euclidean && metric.Name != sdk.Geo {
		return Space{}, sdk.Errorf(sdk.ErrUnsupported, "the %q metric is not supported", metric.Name)
	}
	return Space{Dim: dim, Sphere: metric.SphereRadius}, nil
}

// Geo reports whether points are places on a sphere.
func (s Space) Geo() bool { return s.Sphere > 0 }

// Metric returns the metric that the space stands for.
func (s Space) Metric() sdk.Metric {
	if s.Geo() {
		return sdk.Metric{Name: sdk.Geo, SphereRadius: s.Sphere}
	}
	return sdk.Metric{Name: sdk.Euclidean}
}

// Axes returns the number of coordinates of an embedded point.
func (s Space) Axes() int {
	if s.Geo() {
		return 3
	}
	return s.Dim
}

// Embed writes a point's Euclidean coordinates to embedded.
func (s Space) Embed(embedded, point []float64) {
	if !s.Geo() {
		copy(embedded, point)
		return
	}
	sinLat, cosLat := sincosDegrees(point[0])
	sinLon, cosLon := sincosDegrees(point[1])
	embedded[0], embedded[1], embedded[2] = cosLat*cosLon, cosLat*sinLon, sinLat
}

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
		sine := stablemath.Sin(float64(degree) * (math.Pi / 180))
		table[180+degree], table[(360-degree)%360] = -sine, -sine
		table[degree], table[180-degree] = sine, sine
	}
	return table
}()

// Distance returns the distance that a key stands for.
//
// Near antipodes a key of 4 - a^2 is known to about 2e-15, so the angle a to
// 4.5e-8: a relative 1.4e-8 of the arc, inside the 1e-7 that the laws allow.
func (s Space) Distance(key float64) float64 {
	if !s.Geo() {
		return math.Sqrt(key)
	}
	return 2 * s.Sphere * stablemath.Asin(min(math.Sqrt(key)/2, 1))
}

// KeyRounding bounds the relative difference between Key(Distance(key)) and key,
// and so between two keys of one distance. The sine, its inverse, the root and the
// scalings lose under 8 ulps between them, which squaring doubles.
const KeyRounding = 64 * 0x1p-53

// Key returns the key of a distance, which is +Inf from half way round a sphere.
func (s Space) Key(distance float64) float64 {
	if s.Geo() {
		if distance >= 2*s.Sphere*(math.Pi/2) {
			return math.Inf(1)
		}
		distance = 2 * stablemath.Sin(distance/(2*s.Sphere))
	}
	return distance * distance
}

// SquaredGap returns the key between two embedded points, to the same bits as the kernels.
func SquaredGap(a, b []float64) float64 {
	sum := 0.0
	for axis, x := range a {
		gap := x - b[axis]
		sum += float64(gap * gap)
	}
	return sum
}
