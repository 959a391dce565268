package write

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func checkAgainstStrconv(t *testing.T, x float64) {
	if size := math.Abs(x); size >= smallestPlain && size < largestPlain {
		if got, want := string(appendFloat(nil, x)), strconv.FormatFloat(x, 'f', -1, 64); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}

func TestFloatsAreShortestAndExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for exponent := -21; exponent < 71; exponent++ {
		power := math.Ldexp(1, exponent)
		for _, x := range []float64{power, math.Nextafter(power, 0), math.Nextafter(power, 2*power)} {
			checkAgainstStrconv(t, x)
		}
		for range 1000 {
			x := power * (1 + rng.Float64())
			checkAgainstStrconv(t, -x)
			// Few bits make ties, and few digits make trailing zeros.
			checkAgainstStrconv(t, math.Float64frombits(math.Float64bits(x)&(math.MaxUint64<<rng.IntN(52))))
			checkAgainstStrconv(t, float64(rng.Int64()>>rng.IntN(63))/math.Pow10(rng.IntN(20)))
		}
	}
}

func TestIntegersAroundEachPowerOfTen(t *testing.T) {
	for exponent := range 19 {
		power := int64(math.Pow10(exponent))
		for _, n := range []int64{power - 1, power, power + 1, -power} {
			if got := string(appendInt(nil, n)); got != strconv.FormatInt(n, 10) {
				t.Errorf("%d is written as %q", n, got)
			}
		}
	}
}

func FuzzFloat(f *testing.F) {
	f.Add(math.Float64bits(0.1))
	f.Fuzz(func(t *testing.T, bits uint64) { checkAgainstStrconv(t, math.Float64frombits(bits)) })
}
