package stablemath

import "math"

// The logarithms use the approximation of Sun's fdlibm. With s = f/(2+f) and 1+f within a
// factor of sqrt(2) of 1, log(1+f) = 2s + s*R, where R is a polynomial in s^2 with these
// coefficients, lowest first.
const (
	log1 = 6.666666666666735130e-1
	log2 = 3.999999999940941908e-1
	log3 = 2.857142874366239149e-1
	log4 = 2.222219843214978396e-1
	log5 = 1.818357216161805012e-1
	log6 = 1.531383769920937332e-1
	log7 = 1.479819860511658591e-1
)

// ln2High has 32 bits, so its product with any exponent is exact.
const ln2High, ln2Low = 6.93147180369123816490e-1, 1.90821492927058770002e-10

const leastNormal = 0x1p-1022

// nearOne returns n and f such that a positive, normal x is 2^n * (1+f), with 1+f within a factor of sqrt(2) of 1.
func nearOne(x float64) (n, f float64) {
	const rootHalf = 0x3fe6a09e667f3bcd // the bits of sqrt(1/2)
	bits := int64(math.Float64bits(x))
	exponent := (bits - rootHalf) >> 52
	return float64(exponent), math.Float64frombits(uint64(bits-exponent<<52)) - 1
}

// assembleLog returns n*log(2) + log(1+f) + small, given s and R, adding the least terms first.
func assembleLog(n, f, s, r, small float64) float64 {
	halfSquare := float64(0.5 * f * f)
	least := float64(s*(halfSquare+r)) + (float64(n*ln2Low) + small)
	return float64(n*ln2High) - (halfSquare - least - f)
}

// Log returns the natural logarithm of x.
func Log(x float64) float64 {
	scale := 0.0
	switch {
	case x >= leastNormal && x <= math.MaxFloat64:
	case x == 0:
		return math.Inf(-1)
	case x > 0 && x < leastNormal:
		x, scale = x*0x1p52, 52
	case x > 0:
		return x
	default:
		return math.NaN()
	}
	n, f := nearOne(x)
	s := f / (2 + f)
	square := s * s
	fourth := square * square
	r := float64(square*horner4(fourth, log7, log5, log3, log1)) + float64(fourth*horner3(fourth, log6, log4, log2))
	return assembleLog(n-scale, f, s, r, 0)
}

// Log1p returns log(1+x), which it keeps accurate for a small x.
func Log1p(x float64) float64 {
	n, f, lost := 0.0, x, 0.0
	switch {
	case x == 0:
		return x
	case math.Abs(x) < 0x1p-29:
		return mulAdd(x*x, -0.5, x)
	case x > math.Sqrt2/2-1 && x < math.Sqrt2-1:
	case x > -1 && x < 0x1p53:
		// The rounding of 1+x is known exactly, and its share of the sum is what the logarithm lost.
		sum := 1 + x
		n, f = nearOne(sum)
		lost = (min(x, 1) - (sum - max(x, 1))) / sum
	default:
		return Log(1 + x)
	}
	s := f / (2 + f)
	square := s * s
	r := float64(square * horner4(square, horner4(square, log7, log6, log5, log4), log3, log2, log1))
	return assembleLog(n, f, s, r, lost)
}

// Log2 returns the binary logarithm of x, exactly at powers of 2. Just above 1 its error is an ulp of 1.
func Log2(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	if fraction == 0.5 {
		return float64(exponent - 1)
	}
	return mulAdd(Log(fraction), math.Log2E, float64(exponent))
}

// Log10 returns the decimal logarithm of x.
func Log10(x float64) float64 { return float64(Log(x) * math.Log10E) }

// LogHalfFactorial returns the logarithm of (n/2)!, which is Gamma(n/2 + 1), for an n that is not negative.
func LogHalfFactorial(n int) float64 {
	const ofOneHalf, ofThreeHalves = -0.12078223763524522235, 0.28468287047291915963
	if n == 1 {
		return ofOneHalf
	}
	if n < 14 {
		// (n/2)! is 1! or (3/2)! times a product that is exact.
		product := 1.0
		for twice := n; twice > 3; twice -= 2 {
			product *= float64(twice) / 2
		}
		return mulAdd(float64(n%2), ofThreeHalves, Log(product))
	}
	// This is Stirling's series, with fdlibm's coefficients.
	x := mulAdd(float64(n), 0.5, 1)
	inverse := 1 / x
	square := inverse * inverse
	high := horner3(square, -1.63092934096575273989e-3, 8.36339918996282139126e-4, -5.95187557450339963135e-4)
	tail := horner4(square, high, 7.93650558643019558500e-4, -2.77777777728775536470e-3, 8.33333333333329678849e-2)
	return mulAdd(x-0.5, Log(x)-1, mulAdd(inverse, tail, 4.18938533204672725052e-1))
}
