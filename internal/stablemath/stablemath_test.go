package stablemath

import (
	"encoding/binary"
	"hash/fnv"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

var specials = []float64{0, math.Copysign(0, -1), 1, -1, 0.5, -0.5, 2, -2, 3, -3, 0x1p63, 1e300, -1e300, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()}

// draw returns a number of either sign: an ordinary one, or one of any normal size.
func draw(r *rand.Rand) float64 {
	span := []int{1, 3, 10, 60, 1000}[r.IntN(5)]
	return math.Ldexp(float64(r.Int64N(1<<53)-1<<52), r.IntN(2*span+1)-span-52)
}

// near reports whether got is within some ulps of want, or of floor if that is larger.
func near(got, want, ulps, floor float64) bool {
	if math.IsNaN(want) || math.IsNaN(got) {
		return math.IsNaN(want) && math.IsNaN(got)
	}
	if got == want || math.IsInf(want, 0) {
		return math.Float64bits(got) == math.Float64bits(want)
	}
	return math.Abs(got-want) <= ulps*0x1p-52*max(math.Abs(want), floor, leastNormal)
}

func unary(f func(float64) float64) func(x, _ float64) float64 {
	return func(x, _ float64) float64 { return f(x) }
}

// The digests pin every bit, so running this test on another processor shows that it agrees.
func TestFunctionsMatchPackageMathAndKeepTheirBits(t *testing.T) {
	for _, c := range []struct {
		name         string
		ours, theirs func(x, y float64) float64
		ulps, floor  float64
		digest       uint64
	}{
		{"Sin", unary(Sin), unary(math.Sin), 2, 1, 0x43a03d61f5de6228},
		{"Cos", unary(Cos), unary(math.Cos), 2, 1, 0x7fff60ead4cd3312},
		{"Asin", unary(Asin), unary(math.Asin), 64, 0, 0x369e668ec13640e4}, // Near 1, fusing 1 - x*x matters.
		{"Atan", unary(Atan), unary(math.Atan), 2, 0, 0x726e36b82047bc5},
		{"Atan2", Atan2, func(y, x float64) float64 { return math.Copysign(math.Atan2(y, x), y) }, 2, 0, 0xb9316f1e28ab215f},
		{"Hypot", Hypot, math.Hypot, 2, 0, 0x5c60aef0df7d310f},
		{"Log", unary(Log), unary(math.Log), 2, 0, 0xf078dd750c2ac4af},
		{"Log1p", unary(Log1p), unary(math.Log1p), 2, 0, 0xa19549d87d11a1ec},
		{"Log2", unary(Log2), unary(math.Log2), 2, 1, 0xe2c84681f2d5f2c8},
		{"Log10", unary(Log10), unary(math.Log10), 2, 0, 0x5a3ded8dda935f70},
		{"Exp", unary(Exp), unary(func(x float64) float64 { return math.Exp(x/2) * math.Exp(x/2) }), 5, 0, 0xb4e002bc73773a1c},
		{"Expm1", unary(Expm1), unary(math.Expm1), 3, 0, 0xd058eab0956668ab},
		{"Tanh", unary(Tanh), unary(math.Tanh), 3, 0, 0x4b91c9aa31cd8014},
		{"Cbrt", unary(Cbrt), unary(math.Cbrt), 1, 0, 0x7e8f93654b153f44},
		{"Pow", Pow, math.Pow, 400, 0, 0xeb94f4529cf34c4d}, // An ulp of a logarithm of up to 700 is halved, at least.
	} {
		digest := fnv.New64a()
		check := func(x, y float64) {
			got, want := c.ours(x, y), c.theirs(x, y)
			if !near(got, want, c.ulps, c.floor) {
				t.Fatalf("%s(%v, %v) = %v, want %v", c.name, x, y, got, want)
			}
			if !math.IsNaN(got) {
				digest.Write(binary.LittleEndian.AppendUint64(nil, math.Float64bits(got)))
			}
		}
		for _, x := range specials {
			for _, y := range specials {
				check(x, y)
			}
		}
		r := rand.New(rand.NewPCG(1, 2))
		for range 30000 {
			check(draw(r), draw(r))
		}
		if digest.Sum64() != c.digest {
			t.Errorf("%s has the digest %#x, want %#x", c.name, digest.Sum64(), c.digest)
		}
	}
}

func TestSincosIsSinAndCos(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		x := draw(r)
		if sin, cos := Sincos(x); sin != Sin(x) || cos != Cos(x) {
			t.Fatalf("Sincos(%v) = %v, %v, want %v, %v", x, sin, cos, Sin(x), Cos(x))
		}
		if small := math.Mod(x, 3); !near(Sin(small), math.Sin(small), 2, 0) {
			t.Fatalf("Sin(%v) = %v, want %v", small, Sin(small), math.Sin(small))
		}
	}
}

func TestEndsOfTheRange(t *testing.T) {
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"Log(2^-1074)", Log(0x1p-1074), -1074 * math.Ln2},
		{"Exp(-745)", Exp(-745), 0x1p-1074},
		{"Exp(709.75)", Exp(709.75), math.Exp(708.75) * math.E},
		{"Pow(2, -1074)", Pow(2, -1074), 0x1p-1074},
		{"Pow(2^-600, 1.75)", Pow(0x1p-600, 1.75) * 0x1p1000, 0x1p-50},
		{"Cbrt(2^-1074)", Cbrt(0x1p-1074), 0x1p-358},
	} {
		if !near(c.got, c.want, 3, 0) {
			t.Errorf("%s = %v, want %v", c.name, c.got, c.want)
		}
	}
}

func TestWholePowersAndRoots(t *testing.T) {
	for base := int64(-40); base <= 40; base++ {
		for n := int64(0); n < 10; n++ {
			want, _ := new(big.Int).Exp(big.NewInt(base), big.NewInt(n), nil).Float64()
			if got := Pow(float64(base), float64(n)); got != want {
				t.Errorf("Pow(%d, %d) = %v, want %v", base, n, got, want)
			}
		}
		if got := Cbrt(float64(base * base * base)); got != float64(base) {
			t.Errorf("Cbrt(%d^3) = %v", base, got)
		}
	}
}

func TestLogHalfFactorial(t *testing.T) {
	for n := range 3000 {
		want, _ := math.Lgamma(float64(n)/2 + 1)
		if got := LogHalfFactorial(n); !near(got, want, 4, 1) {
			t.Errorf("LogHalfFactorial(%d) = %v, want %v", n, got, want)
		}
	}
}
