package stablemath

import "math"

// Pow returns x^y. Its error grows to about |y| ulps, and by |log x| more if y is not whole.
func Pow(x, y float64) float64 {
	size := math.Abs(y)
	switch {
	case y == 1:
		return x
	case y == 0.5 && x > 0:
		return math.Sqrt(x)
	case y == -0.5 && x > 0:
		return 1 / math.Sqrt(x)
	case x == 0 || !(math.Abs(x) <= math.MaxFloat64 && size < 0x1p63):
		return math.Pow(x, y) // These are all 0, 1, x, infinite or NaN, with nothing to round.
	}
	// x^|y| = x^whole * x^fraction, with a fraction of at most a half in size.
	whole, start := math.Floor(size), 1.0
	if fraction := size - whole; fraction != 0 {
		if fraction > 0.5 {
			whole, fraction = whole+1, fraction-1
		}
		start = Exp(fraction * Log(x))
	}
	product, inRange := timesPower(start, x, uint64(whole))
	exponent := 0
	if !inRange {
		product, exponent = timesPowerScaled(start, x, uint64(whole))
	}
	if y < 0 {
		return scale(1/product, -exponent)
	}
	return scale(product, exponent)
}

// timesPower returns product * x^n by repeated squaring, and whether every step was a normal number.
func timesPower(product, x float64, n uint64) (float64, bool) {
	for ; n > 1; n /= 2 {
		if n%2 == 1 {
			product *= x
		}
		x *= x
	}
	if n == 1 {
		product *= x
	}
	// The squares move steadily away from 1, and the products the same way, so the last of each tells.
	return product, min(math.Abs(x), math.Abs(product)) >= 0x1p-1000 && math.Abs(product) <= 0x1p1000
}

// timesPowerScaled is timesPower with the power of 2 kept apart, so that no step overflows or underflows.
func timesPowerScaled(product, x float64, n uint64) (fraction float64, exponent int) {
	// farOut is an exponent from which no product returns to the range of a float64.
	const farOut = 1 << 14
	x, xExponent := math.Frexp(x)
	for ; n > 0; n /= 2 {
		var shift int
		if n%2 == 1 {
			product, shift = math.Frexp(product * x)
			exponent += xExponent + shift
		}
		x, shift = math.Frexp(x * x)
		xExponent = min(max(2*xExponent+shift, -farOut), farOut)
	}
	return product, exponent
}

// Cbrt returns the cube root of x, exactly for a perfect cube.
func Cbrt(x float64) float64 {
	if x == 0 || math.IsInf(x, 0) || math.IsNaN(x) {
		return x
	}
	// |x| = cube * 8^third, and cube is from 1/2 to 4.
	fraction, exponent := math.Frexp(math.Abs(x))
	third := (exponent+3*400)/3 - 400
	cube := scale(fraction, exponent-3*third)
	// A parabola is within 4%. Each step of Halley's method triples the digits.
	root := horner3(cube, -0.036, 0.38, 0.64)
	for range 2 {
		guess := float64(root * root * root)
		root = root * (guess + cube + cube) / (guess + guess + cube)
	}
	// A step of Newton's, from a residual that is all but exact, settles the last bit.
	square := float64(root * root)
	residual := mulAdd(math.FMA(root, root, -square), root, math.FMA(square, root, -cube))
	return math.Copysign(scale(root-residual/(3*square), third), x)
}
