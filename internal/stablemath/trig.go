package stablemath

import (
	"math"
	"math/big"
	"sync"
)

// The approximations in this file are those of Moshier's Cephes library.

// Sin returns the sine of x. Near its zeros, other than 0, the error is relative to x.
func Sin(x float64) float64 {
	quarters, rest := quarterTurns(math.Abs(x))
	if math.Signbit(x) {
		quarters += 2
	}
	return sineAfter(quarters, rest)
}

// Cos returns the cosine of x. Near its zeros the error is relative to x.
func Cos(x float64) float64 {
	quarters, rest := quarterTurns(math.Abs(x))
	return sineAfter(quarters+1, rest)
}

// Sincos returns Sin(x) and Cos(x).
func Sincos(x float64) (sin, cos float64) {
	quarters, rest := quarterTurns(math.Abs(x))
	sin, cos = sineAfter(quarters, rest), sineAfter(quarters+1, rest)
	if math.Signbit(x) {
		return -sin, cos
	}
	return sin, cos
}

// sineAfter returns the sine of some quarter turns plus an angle of at most pi/4.
func sineAfter(quarters int, angle float64) float64 {
	var y float64
	if square := angle * angle; quarters&1 == 0 {
		high := horner3(square, 1.58962301576546568060e-10, -2.50507477628578072866e-8, 2.75573136213857245213e-6)
		tail := horner4(square, high, -1.98412698295895385996e-4, 8.33333333332211858878e-3, -1.66666666666666307295e-1)
		y = mulAdd(angle*square, tail, angle)
	} else {
		high := horner3(square, -1.13585365213876817300e-11, 2.08757008419747316778e-9, -2.75573141792967388112e-7)
		tail := horner4(square, high, 2.48015872888517045348e-5, -1.38888888888730564116e-3, 4.16666666666665929218e-2)
		y = mulAdd(square*square, tail, mulAdd(-0.5, square, 1))
	}
	if quarters&2 != 0 {
		return -y
	}
	return y
}

// quarterTurns splits an angle that is not negative into whole quarter turns and a rest of at most pi/4.
func quarterTurns(x float64) (quarters int, rest float64) {
	// The first two parts of pi/2 have at most 24 bits, so their multiples under 2^29 are exact.
	const high, middle, low = 2 * 7.85398125648498535156e-1, 2 * 3.77489470793079817668e-8, 2 * 2.69515142907905952645e-15
	if !(x < 1<<29) {
		return manyQuarterTurns(x)
	}
	quarters = (int(x*(4/math.Pi)) + 1) / 2
	n := float64(quarters)
	return quarters, x - float64(n*high) - float64(n*middle) - float64(n*low)
}

// wideBits holds the 1,024 bits of the largest angle's whole turns, and leaves ample for the rest.
const wideBits = 1280

// manyQuarterTurns is quarterTurns for an angle of any size. It counts the turns modulo 4.
func manyQuarterTurns(x float64) (quarters int, rest float64) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, math.NaN()
	}
	turns := new(big.Float).Quo(big.NewFloat(x), wideHalfPi())
	whole, _ := new(big.Float).Add(turns, big.NewFloat(0.5)).Int(nil)
	turns.Sub(turns, new(big.Float).SetInt(whole))
	rest, _ = turns.Mul(turns, wideHalfPi()).Float64()
	return int(whole.Bit(0) + 2*whole.Bit(1)), rest
}

// wideHalfPi sums Euler's series pi/2 = 1 + 1/3 + (1*2)/(3*5) + ..., which gains a bit with each term.
var wideHalfPi = sync.OnceValue(func() *big.Float {
	sum, term := new(big.Float), big.NewFloat(1).SetPrec(wideBits)
	for n := int64(1); n <= wideBits; n++ {
		sum.Add(sum, term)
		term.Mul(term, new(big.Float).SetInt64(n))
		term.Quo(term, new(big.Float).SetInt64(2*n+1))
	}
	return sum
})

// Atan returns the arctangent of x.
func Atan(x float64) float64 { return math.Copysign(atanPositive(math.Abs(x)), x) }

func atanPositive(x float64) float64 {
	// halfPiError is what pi/2 loses as a float64.
	const halfPiError = 6.123233995736765886130e-17
	// The angle is base plus the arctangent of t, which is at most 0.66 in size.
	base, baseError, t := 0.0, 0.0, x
	if x > 1+math.Sqrt2 {
		base, baseError, t = math.Pi/2, halfPiError, -1/x
	} else if x > 0.66 {
		base, baseError, t = math.Pi/4, halfPiError/2, (x-1)/(x+1)
	}
	square := float64(t * t)
	above := horner5(square, -8.750608600031904122785e-1, -1.615753718733365076637e1, -7.500855792314704667340e1, -1.228866684490136173410e2, -6.485021904942025371773e1)
	below := horner5(square, square+2.485846490142306297962e1, 1.650270098316988542046e2, 4.328810604912902668951e2, 4.853903996359136964868e2, 1.945506571482613964425e2)
	return base + mulAdd(t, square*above/below, t) + baseError
}

// Atan2 returns the angle of the point (x, y), from -pi to pi.
func Atan2(y, x float64) float64 {
	slope := math.Abs(y / x)
	if x == 0 && y == 0 {
		slope = 0
	} else if math.IsInf(x, 0) && math.IsInf(y, 0) {
		slope = 1
	}
	angle := atanPositive(slope)
	if math.Signbit(x) {
		angle = math.Pi - angle
	}
	return math.Copysign(angle, y)
}

// Asin returns the arcsine of x. Near 1 and -1 it is that of a number within an ulp of x.
func Asin(x float64) float64 {
	sin, cos := math.Abs(x), math.Sqrt(1-float64(x*x))
	if sin > 0.7 {
		return math.Copysign(math.Pi/2-atanPositive(cos/sin), x)
	}
	return math.Copysign(atanPositive(sin/cos), x)
}

// Hypot returns the length of (x, y), without needless overflow or underflow.
func Hypot(x, y float64) float64 {
	if math.IsInf(x, 0) || math.IsInf(y, 0) {
		return math.Inf(1)
	}
	long, short := max(math.Abs(x), math.Abs(y)), min(math.Abs(x), math.Abs(y))
	if long == 0 {
		return 0
	}
	ratio := short / long
	return float64(long * math.Sqrt(mulAdd(ratio, ratio, 1)))
}
