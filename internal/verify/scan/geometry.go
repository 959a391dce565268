package scan

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/stablemath"
)

// box returns the corners of a box that holds the whole set.
func (s Set) box() (lo, hi []float64) {
	if OnSphere(s.Metric) && s.Radii != nil {
		return []float64{-90, -180}, []float64{90, 360} // Every valid latitude and longitude.
	}
	lo = slices.Clone(s.Points.At(0))
	hi = slices.Clone(lo)
	for i := range s.Len() {
		for axis, x := range s.Points.At(i) {
			lo[axis] = min(lo[axis], x-s.radius(i))
			hi[axis] = max(hi[axis], x+s.radius(i))
		}
	}
	return lo, hi
}

// closestPoint returns the point of item i that is closest to a query. The caller must not change it.
func (s Set) closestPoint(query []float64, i int) []float64 {
	centre, radius := s.Points.At(i), s.radius(i)
	distance := Between(s.Metric, query, centre)
	switch {
	case radius == 0:
		return centre
	case distance <= radius:
		return query
	case OnSphere(s.Metric):
		return alongGreatCircle(centre, query, radius/s.Metric.Resolved().SphereRadius)
	}
	// Start from the nearer end, so that the point does not take on the rounding of far larger coordinates.
	from, to, length := centre, query, radius
	if distance-radius < radius {
		from, to, length = query, centre, distance-radius
	}
	point := make([]float64, len(from))
	for axis := range point {
		point[axis] = from[axis] + float64(length/distance*rulerOf(s.Metric).step(from, to, axis))
	}
	return point
}

// alongGreatCircle returns the place that is an angle, in radians, from one place on the way to another.
func alongGreatCircle(from, to []float64, angle float64) []float64 {
	const degree = math.Pi / 180
	sinFrom, cosFrom := stablemath.Sincos(from[0] * degree)
	sinTo, cosTo := stablemath.Sincos(to[0] * degree)
	sinLon, cosLon := stablemath.Sincos(math.Remainder(to[1]-from[1], 360) * degree)
	bearing := stablemath.Atan2(cosTo*sinLon, float64(cosFrom*sinTo)-float64(sinFrom*cosTo*cosLon))
	east, north := stablemath.Sincos(bearing)

	// The place as a unit vector, with z toward the north pole and x under the starting meridian.
	sin, cos := stablemath.Sincos(angle)
	x := float64(cos*cosFrom) - float64(sin*north*sinFrom)
	y := sin * east
	z := float64(cos*sinFrom) + float64(sin*north*cosFrom)
	lat := stablemath.Atan2(z, stablemath.Hypot(x, y)) / degree
	lon := from[1] + stablemath.Atan2(y, x)/degree
	return []float64{max(-90, min(lat, 90)), math.Remainder(lon, 360)}
}
