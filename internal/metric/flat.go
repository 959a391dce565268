package metric

import (
	"math"

	"github.com/geohost/geohost/internal/stablemath"
)

// flat is the geometry of Euclidean space, in which a point is its own embedding.
type flat struct{ dim int }

func (flat) Embed(embedded, point []float64)  { copy(embedded, point) }
func (flat) Embeds() bool                     { return false }
func (f flat) Ambient() *Metric               { return Euclidean(f.dim) }
func (flat) Scale() float64                   { return 1 }
func (flat) LengthOf(distance float64) Length { return Length(distance) }
func (flat) distanceOf(key Key) float64       { return float64(key.Length()) }
func (flat) keyOf(distance float64) Key       { return Length(distance).Key() }

func (f flat) keyAbove(distance float64) Key {
	key := f.keyOf(distance)
	if key >= MaxKey/2 {
		return MaxKey
	}
	// A square root is correctly rounded, so no key more than two steps above the square has the same root.
	return key.Next().Next()
}

func (flat) BallShape() Shape                      { return Balls }
func (flat) EmbedRadius(radius float64) [2]float64 { return [2]float64{radius} }

func (flat) Between(a, b []float64) float64 { return math.Sqrt(SquaredGap(a, b)) }

func (f flat) ToBall(point, centre []float64, radius float64) float64 {
	return max(f.Between(point, centre)-radius, 0)
}

func (f flat) Toward(point, from, to []float64, distance float64) {
	if distance == 0 {
		copy(point, from)
		return
	}
	share := distance / f.Between(from, to)
	for axis := range point {
		point[axis] = from[axis] + float64(share*(to[axis]-from[axis]))
	}
}

func (flat) AtBearing(centre []float64, bearing, distance float64) [2]float64 {
	sin, cos := stablemath.Sincos(bearing)
	return [2]float64{centre[0] + float64(distance*sin), centre[1] + float64(distance*cos)}
}

func (f flat) AppendAround(coords, centre []float64, distance float64) []float64 {
	for axis := range f.dim {
		for _, step := range [2]float64{-distance, distance} {
			coords = append(coords, centre...)
			coords[len(coords)-f.dim+axis] = min(max(centre[axis]+step, -MaxCoordinate), MaxCoordinate)
		}
	}
	return coords
}

// Viewpoints lie along the axes. If a and b are within r of the origin, they differ by at least
// |a-b|/sqrt(dim) on some axis, and their squared distances from the origin by at most 2r|a-b|.
// From beyond r*sqrt(dim) along that axis, the first difference decides which is nearer.
func (f flat) Viewpoints(centre []float64, radius float64) []float64 {
	return f.AppendAround(nil, centre, 2*radius*math.Sqrt(float64(f.dim)))
}

func (flat) Domain() Box                 { return nil }
func (flat) Normalize([]float64)         {}
func (flat) Diameter() float64           { return math.Inf(1) }
func (flat) Limits(int) (lo, hi float64) { return -MaxCoordinate, MaxCoordinate }
func (flat) EmbeddedLimit() float64      { return MaxCoordinate }

func (f flat) Range(b Box, centre []float64, radius float64) (near, far float64) {
	for axis, x := range centre {
		under, over := b[axis]-x, x-b[f.dim+axis]
		nearGap, farGap := max(under, over, 0), min(under, over)
		near += float64(nearGap * nearGap)
		far += float64(farGap * farGap)
	}
	return max(math.Sqrt(near)-radius, 0), max(math.Sqrt(far)-radius, 0)
}

func (f flat) Radius(b Box) float64 {
	sum := 0.0
	for axis := range f.dim {
		half := b.halfSide(axis)
		sum += float64(half * half)
	}
	return math.Sqrt(sum)
}

// smallestSide is just above the side whose square underflows, 1.5e-154.
const smallestSide = 1e-150

func (flat) Widest(b Box) int { return b.widest(smallestSide, b.halfSide) }

func (flat) Enclose(lo, hi, centre []float64, radius float64) {
	for axis, x := range centre {
		if x-radius <= lo[axis] || x+radius >= hi[axis] {
			// Subtracting from 0, unlike negating, never gives -0.
			lo[axis] = min(lo[axis], 0-sumRoundedUp(-x, radius))
			hi[axis] = max(hi[axis], sumRoundedUp(x, radius))
		}
	}
}

// sumRoundedUp returns at least x + radius. Far from the origin, an ulp of x may be much of a radius.
func sumRoundedUp(x, radius float64) float64 {
	sum := x + radius
	if sum-x < radius {
		return math.Nextafter(sum, math.Inf(1))
	}
	return sum
}

// LogDensity takes a ball's volume to be pi^(dim/2) / (dim/2)! * radius^dim.
func (f flat) LogDensity(mass float64) func(radius float64) float64 {
	dim := float64(f.dim)
	logPowerOfPi := float64(dim / 2 * stablemath.Log(math.Pi))
	atRadiusOne := stablemath.Log(mass) - logPowerOfPi + stablemath.LogHalfFactorial(f.dim)
	return func(radius float64) float64 { return atRadiusOne - float64(dim*stablemath.Log(radius)) }
}

func (flat) AbsoluteError() float64                  { return 0 }
func (flat) Tolerance() (relative, absolute float64) { return 1e-12, 0 }
