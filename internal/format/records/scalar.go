package records

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"

	"github.com/geohost/geohost/internal/bulk"
)

// Scalar is a type of number in a binary file.
type Scalar struct {
	Kind      byte // 'f' for float, 'i' for signed or 'u' for unsigned
	Size      int  // in bytes: 1, 2, 4 or 8, and for a float at least 2
	BigEndian bool
}

// NativeFloat64 is a float64 as this machine stores it.
var NativeFloat64 = Scalar{'f', 8, bulk.BigEndian}

// word returns the value at the start of raw, in the top bits of 64.
func (s Scalar) word(raw []byte) uint64 {
	var word uint64
	switch s.Size {
	case 1:
		word = uint64(raw[0])
	case 2:
		word = uint64(binary.LittleEndian.Uint16(raw))
	case 4:
		word = uint64(binary.LittleEndian.Uint32(raw))
	default:
		word = binary.LittleEndian.Uint64(raw)
	}
	if s.BigEndian {
		return bits.ReverseBytes64(word)
	}
	return word << s.spareBits()
}

func (s Scalar) spareBits() int { return 64 - 8*s.Size }

// Float returns the value at the start of raw.
func (s Scalar) Float(raw []byte) float64 {
	switch word := s.word(raw); {
	case s.Kind == 'i':
		return float64(int64(word) >> s.spareBits())
	case s.Kind == 'u':
		return float64(word >> s.spareBits())
	case s.Size == 2:
		return halfFloat(uint16(word >> 48))
	case s.Size == 4:
		return float64(math.Float32frombits(uint32(word >> 32)))
	default:
		return math.Float64frombits(word)
	}
}

// Text returns the value at the start of raw in its shortest exact form.
func (s Scalar) Text(raw []byte) string {
	switch s.Kind {
	case 'i':
		return strconv.FormatInt(int64(s.word(raw))>>s.spareBits(), 10)
	case 'u':
		return strconv.FormatUint(s.word(raw)>>s.spareBits(), 10)
	}
	return strconv.FormatFloat(s.Float(raw), 'f', -1, max(8*s.Size, 32))
}

// halfFloat decodes IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
func halfFloat(word uint16) float64 {
	const fractionBits, exponentBias, maxExponent = 10, 15, 1<<5 - 1
	sign := 1 - 2*float64(word>>15)
	exponent := int(word >> fractionBits & maxExponent)
	fraction := float64(word & (1<<fractionBits - 1))
	switch {
	case exponent == 0: // subnormal
		return sign * math.Ldexp(fraction, 1-exponentBias-fractionBits)
	case exponent < maxExponent:
		return sign * math.Ldexp(1<<fractionBits+fraction, exponent-exponentBias-fractionBits)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}
