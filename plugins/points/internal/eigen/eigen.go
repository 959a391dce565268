// Package eigen solves the eigenproblem of a 3x3 scatter matrix, with the same bits on every processor.
//
// The closed form of a cubic's roots loses half the digits of two that are close, as the two small ones of
// a thin sliver are. So it gives only the eigenvalue that is farthest from the others, which is always well
// conditioned. The other two are those of a 2x2 matrix in the plane normal to its eigenvector. David Eberly's
// "A Robust Eigensolver for 3x3 Symmetric Matrices" splits the problem in the same way.
package eigen

import "math"

// Vector is a vector in space. Unlike an array, a struct is kept in registers.
type Vector struct{ X, Y, Z float64 }

// Dot returns the scalar product. Here and below, conversions keep products from being fused with sums.
func (a Vector) Dot(b Vector) float64 { return float64(a.X*b.X) + float64(a.Y*b.Y) + float64(a.Z*b.Z) }

// Times returns a multiple of the vector.
func (a Vector) Times(s float64) Vector {
	return Vector{float64(a.X * s), float64(a.Y * s), float64(a.Z * s)}
}

// Unit returns the vector at length 1. It divides, so that a vector along an axis comes out exact.
func (a Vector) Unit() Vector {
	length := math.Sqrt(a.Dot(a))
	return Vector{a.X / length, a.Y / length, a.Z / length}
}

func (a Vector) plus(b Vector) Vector { return Vector{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }

func (a Vector) cross(b Vector) Vector {
	return Vector{float64(a.Y*b.Z) - float64(a.Z*b.Y), float64(a.Z*b.X) - float64(a.X*b.Z), float64(a.X*b.Y) - float64(a.Y*b.X)}
}

// Values holds eigenvalues in descending order.
type Values struct{ Largest, Middle, Least float64 }

// isotropic is the squared spread of the eigenvalues, for a trace near 1, below which they are far closer than their rounding.
const isotropic = 0x1p-120

// Solve returns the eigenvalues of a finite matrix, and a unit eigenvector of the least. The matrix is given as its upper
// triangle, row by row, and must be positive semidefinite but for rounding. Each value is right to a few ulps of the largest,
// and none is negative. The vector is right to the same error over the gap between the two least values.
func Solve(upper *[6]float64) (Values, Vector) {
	scale, unscale := powersOfTwo(max(upper[0], upper[3], upper[5]))
	x := Vector{upper[0], upper[1], upper[2]}.Times(scale)
	y := Vector{upper[1], upper[3], upper[4]}.Times(scale)
	z := Vector{upper[2], upper[4], upper[5]}.Times(scale)

	// Taking the mean eigenvalue off the diagonal leaves a trace of 0. Differences make that so even for a tiny remainder.
	xy, yz, zx := x.X-y.Y, y.Y-z.Z, z.Z-x.X
	diagonal, off := Vector{xy - zx, yz - xy, zx - yz}.Times(1.0/3), Vector{x.Y, x.Z, y.Z}
	squaredSpread := float64(diagonal.Dot(diagonal)*(1.0/6)) + float64(off.Dot(off)*(1.0/3))
	if squaredSpread <= isotropic {
		value := max(upper[0], 0)
		return Values{value, value, value}, Vector{Z: 1}
	}
	spread := math.Sqrt(squaredSpread)
	a, b, c := Vector{diagonal.X, x.Y, x.Z}, Vector{x.Y, diagonal.Y, y.Z}, Vector{x.Z, y.Z, diagonal.Z}
	determinant := a.Dot(b.cross(c))
	shift := math.Copysign(float64(spread*largestRoot(math.Abs(determinant)/(2*squaredSpread*spread))), determinant)
	a.X, b.Y, c.Z = a.X-shift, b.Y-shift, c.Z-shift
	w := nullVector(a, b, c).Unit()

	u := Vector{0, w.Z, -w.Y}
	if math.Abs(w.X) > math.Abs(w.Y) {
		u = Vector{-w.Z, 0, w.X}
	}
	u = u.Times(1 / math.Sqrt(u.Dot(u)))
	v := w.cross(u)
	mu, mv, mw := Vector{x.Dot(u), y.Dot(u), z.Dot(u)}, Vector{x.Dot(v), y.Dot(v), z.Dot(v)}, Vector{x.Dot(w), y.Dot(w), z.Dot(w)}
	high, low, alongU, alongV := solve2x2(u.Dot(mu), u.Dot(mv), v.Dot(mv))
	if determinant < 0 {
		return ordered(high, low, w.Dot(mw), unscale), w
	}
	return ordered(w.Dot(mw), high, low, unscale), u.Times(alongU).plus(v.Times(alongV)).Unit()
}

// powersOfTwo returns a power of two that brings x near 1, and its inverse. Scaling by them is exact.
func powersOfTwo(x float64) (scale, inverse float64) {
	const fractionBits, bias = 52, 1023
	exponent := min(max(math.Float64bits(math.Abs(x))>>fractionBits, 1), 2*bias-1)
	return math.Float64frombits((2*bias - exponent) << fractionBits), math.Float64frombits(exponent << fractionBits)
}

// largestRoot returns the largest root of t^3 - 3t - 2h for h from 0 to 1, which is 2 cos(acos(h)/3). A polynomial that
// interpolates it at Chebyshev's nodes is within 2e-6, and a step of Halley's method cubes that error.
func largestRoot(h float64) float64 {
	square := float64(h * h)
	low, middle, high := 1.73205212+float64(0.33323771*h), -0.09505003+float64(0.04379925*h), -0.01793290+float64(0.00389460*h)
	t := low + float64(square*(middle+float64(square*high)))
	tt := float64(t * t)
	value, third := float64(t*(tt-3))-float64(2*h), tt-1 // third is a third of the slope.
	return t - float64(value*third)/(float64(3*third*third)-float64(value*t))
}

// nullVector returns a vector normal to the rows of a symmetric matrix of rank 2. The cross product of two rows is
// that vector times its own component on the third axis, so the product that is largest on that axis is the longest.
func nullVector(a, b, c Vector) Vector {
	x, y, z := b.cross(c), c.cross(a), a.cross(b)
	switch {
	case z.Z >= x.X && z.Z >= y.Y:
		return z
	case y.Y >= x.X:
		return y
	}
	return x
}

// negligible is the gap between two eigenvalues that is far below their rounding, and whose square does not yet underflow.
const negligible = 0x1p-200

// solve2x2 returns the eigenvalues of the symmetric matrix (a b; b c), and an eigenvector (x, y) of the lower, of any length.
func solve2x2(a, b, c float64) (high, low, x, y float64) {
	mean, half := float64((a+c)*0.5), float64((a-c)*0.5)
	radius := math.Sqrt(float64(half*half) + float64(b*b))
	switch { // Each case takes the form in which nothing cancels.
	case radius < negligible:
		x, y = 1, 0
	case half >= 0:
		x, y = -b, half+radius
	default:
		x, y = radius-half, -b
	}
	return mean + radius, mean - radius, x, y
}

// ordered scales eigenvalues, after mending any that rounding has put out of order or below 0.
func ordered(largest, middle, least, scale float64) Values {
	least = max(least, 0)
	middle = max(middle, least)
	return Values{float64(max(largest, middle) * scale), float64(middle * scale), float64(least * scale)}
}
