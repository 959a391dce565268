package records

import (
	"math"
	"testing"
)

func TestHalfFloats(t *testing.T) {
	for word, want := range map[uint16]float64{0x3e00: 1.5, 0xc000: -2, 0x7bff: 65504, 1: 0x1p-24, 0xfc00: math.Inf(-1)} {
		if got := (Scalar{Kind: 'f', Size: 2}).Float([]byte{byte(word), byte(word >> 8)}); got != want {
			t.Errorf("%#x is %v, want %v", word, got, want)
		}
	}
}
