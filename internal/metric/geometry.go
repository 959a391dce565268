package metric

import (
	"math"

	"github.com/geohost/geohost/internal/stablemath"
)

const radiansPerDegree = math.Pi / 180

// Between returns the distance between two points, to the same bits as an index.
func (s Space) Between(a, b []float64) float64 {
	if !s.Geo() {
		return math.Sqrt(SquaredGap(a, b))
	}
	var u, v [3]float64
	s.Embed(u[:], a)
	s.Embed(v[:], b)
	return s.Distance(SquaredGap(u[:], v[:]))
}

// ToBall returns the distance from a point to a ball.
func (s Space) ToBall(point, centre []float64, radius float64) float64 {
	if s.Geo() && radius > 0 {
		// The chord alone is too coarse near the antipode, where the edge of a large cap may be.
		var u, v [3]float64
		s.Embed(u[:], point)
		s.Embed(v[:], centre)
		mirrored := [3]float64{-v[0], -v[1], -v[2]}
		halfAngle := stablemath.Atan2(math.Sqrt(SquaredGap(u[:], v[:])), math.Sqrt(SquaredGap(u[:], mirrored[:])))
		return max(float64(2*s.Sphere*halfAngle)-radius, 0)
	}
	return max(s.Between(point, centre)-radius, 0)
}

// Toward writes to point, which may be either end, the point at a distance from one end on the way to the other.
func (s Space) Toward(point, from, to []float64, distance float64) {
	if distance == 0 {
		copy(point, from)
		return
	}
	if !s.Geo() {
		share := distance / s.Between(from, to)
		for axis := range point {
			point[axis] = from[axis] + float64(share*(to[axis]-from[axis]))
		}
		return
	}
	sinFrom, cosFrom := sincosDegrees(from[0])
	sinTo, cosTo := sincosDegrees(to[0])
	sinLon, cosLon := sincosDegrees(math.Remainder(to[1]-from[1], 360))
	point[0], point[1] = s.Travel(from, stablemath.Atan2(cosTo*sinLon, float64(cosFrom*sinTo)-float64(sinFrom*cosTo*cosLon)), distance)
}

// Travel returns the place at a distance from another, on a bearing in radians east of north.
func (s Space) Travel(from []float64, bearing, distance float64) (lat, lon float64) {
	sinFrom, cosFrom := sincosDegrees(from[0])
	sinBearing, cosBearing := stablemath.Sincos(bearing)
	sin, cos := stablemath.Sincos(distance / s.Sphere)
	// The unit vector, with from on longitude 0.
	x := float64(cos*cosFrom) - float64(sin*cosBearing*sinFrom)
	y := sin * sinBearing
	z := float64(cos*sinFrom) + float64(sin*cosBearing*cosFrom)
	lat = max(min(stablemath.Atan2(z, stablemath.Hypot(x, y))/radiansPerDegree, 90), -90)
	return lat, math.Remainder(from[1]+stablemath.Atan2(y, x)/radiansPerDegree, 360)
}

// beyond returns x + radius, rounded up: far from the origin, an ulp of x may be much of a radius.
func beyond(x, radius float64) float64 {
	sum := x + radius
	if sum-x < radius {
		return math.Nextafter(sum, math.Inf(1))
	}
	return sum
}

// Enclose widens the box from lo to hi to hold a ball.
func (s Space) Enclose(lo, hi, centre []float64, radius float64) {
	if !s.Geo() {
		for axis, x := range centre {
			if x-radius <= lo[axis] || x+radius >= hi[axis] {
				lo[axis], hi[axis] = min(lo[axis], 0-beyond(-x, radius)), max(hi[axis], beyond(x, radius))
			}
		}
		return
	}
	angle := radius / s.Sphere / radiansPerDegree
	lo[0], hi[0] = max(min(lo[0], centre[0]-angle), -90), min(max(hi[0], centre[0]+angle), 90)
	across := 360.0
	if edge := math.Abs(centre[0]) + angle; edge < 90 {
		across = angle / stablemath.Cos(edge*radiansPerDegree)
	}
	if lo[1], hi[1] = min(lo[1], centre[1]-across), max(hi[1], centre[1]+across); lo[1] < -180 || hi[1] > 360 || hi[1]-lo[1] > 360 {
		lo[1], hi[1] = -180, 180
	}
}
