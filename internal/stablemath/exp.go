package stablemath

import "math"

// Exp returns e^x, by the method of Shibata's "Efficient evaluation methods of elementary
// functions suitable for SIMD computation". It fuses on purpose: math.FMA rounds once on
// every processor, in software where it must.
func Exp(x float64) float64 {
	const high, low = 0.69314718055966295651160180568695068359375, 0.28235290563031577122588448175013436025525412068e-12 // log(2)
	switch {
	case math.IsNaN(x):
		return x
	case x > 710:
		return math.Inf(1)
	case x < -746:
		return 0
	}
	// e^x = 2^n * (e^r)^16, and r is small enough for eight terms of Taylor's series.
	n := math.RoundToEven(x * math.Log2E)
	r := math.FMA(-n, low, math.FMA(-n, high, x)) / 16
	series := math.FMA(math.FMA(math.FMA(1.0/40320, r, 1.0/5040), r, 1.0/720), r, 1.0/120)
	series = math.FMA(math.FMA(math.FMA(math.FMA(series, r, 1.0/24), r, 1.0/6), r, 1.0/2), r, 1)
	// Squaring 1+y as 1 + y*(y+2) keeps the low bits of y.
	y := float64(r * series)
	for range 3 {
		y = float64(y * (y + 2))
	}
	return scale(math.FMA(y, y+2, 1), int(n))
}

// scale is math.Ldexp, made quick for a power of 2 that is a normal number.
func scale(x float64, exponent int) float64 {
	if exponent < -1022 || exponent > 1023 {
		return math.Ldexp(x, exponent)
	}
	return float64(x * math.Float64frombits(uint64(exponent+1023)<<52))
}

// Expm1 returns e^x - 1, which it keeps accurate for a small x. The rational approximation is fdlibm's.
func Expm1(x float64) float64 {
	if math.Abs(x) < 0x1p-54 {
		return x
	}
	if !(math.Abs(x) < 2) {
		return Exp(x) - 1
	}
	// e^x = 2^n * e^(r + lost), and e^r - 1 = r - shortfall.
	n := math.Round(x * math.Log2E)
	high, low := x-float64(n*ln2High), float64(n*ln2Low)
	r := high - low
	lost := high - r - low
	halfSquare := float64(r * (r / 2))
	p := mulAdd(halfSquare, horner5(halfSquare, -2.01099218183624371326e-7, 4.00821782732936239552e-6, -7.93650757867487942473e-5, 1.58730158725481460165e-3, -3.33333333333331316428e-2), 1)
	q := 3 - float64(p*(r/2))
	correction := float64(halfSquare * ((p - q) / (6 - float64(r*q))))
	shortfall := float64(r*(correction-lost)) - lost - halfSquare
	return scale(r-shortfall, int(n)) + (scale(1, int(n)) - 1)
}

// Tanh returns the hyperbolic tangent of x. The rational approximation is that of Cephes.
func Tanh(x float64) float64 {
	if size := math.Abs(x); size >= 0.625 {
		return math.Copysign(1-2/(Exp(2*size)+1), x)
	}
	square := float64(x * x)
	above := horner3(square, -9.64399179425052238628e-1, -9.92877231001918586564e1, -1.61468768441708447952e3)
	below := horner3(square, square+1.12811678491632931402e2, 2.23548839060100448583e3, 4.84406305325125486048e3)
	return math.Copysign(x+x*square*above/below, x)
}
