package numeral

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func checkAgainstStrconv(t *testing.T, text string) {
	got, ok := ParseOrdinary([]byte(text))
	if want, err := strconv.ParseFloat(text, 64); ok && (err != nil || math.Float64bits(got) != math.Float64bits(want)) {
		t.Fatalf("%q gave %v, want %v, %v", text, got, want, err)
	}
}

func TestOrdinaryNumbersRoundCorrectly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		x := rng.NormFloat64() * math.Pow10(rng.IntN(24)-10)
		checkAgainstStrconv(t, strconv.FormatFloat(x, 'f', -1, 64))
		checkAgainstStrconv(t, strconv.FormatFloat(x, 'e', rng.IntN(21), 64))
		checkAgainstStrconv(t, fmt.Sprintf("%de%d", rng.Uint64()>>rng.IntN(64), rng.IntN(60)-32))
		// On and beside the midpoint of two floats.
		checkAgainstStrconv(t, fmt.Sprintf("%d.%d", 1<<52+rng.Int64N(1<<52), 499+rng.IntN(3)))
	}
}

func TestWhatIsNoNumber(t *testing.T) {
	for _, text := range []string{"", " ", "-", ".", "-.", "e5", "1e", "1e+", "--1", "1.2.3", "1 2", "1_000", "0x1p2", "1.2345678:"} {
		if x, ok := Parse([]byte(text)); ok {
			t.Errorf("%q gave %v", text, x)
		}
	}
}

func FuzzFloat(f *testing.F) {
	for _, text := range []string{"-0", "9007199254740993", "0.00012345678901234567", "18446744073709551616", "1.5E-27", "0e999"} {
		f.Add(text)
	}
	f.Fuzz(checkAgainstStrconv)
}
