package write

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// Sizes from smallestPlain to below largestPlain are written without an exponent.
const (
	smallestPlain = 1e-6
	largestPlain  = 1e21
)

const (
	fractionBits = 52
	exponentBias = 1023
	eightZeros   = 0x3030303030303030
)

// powersOfFive reaches the 22 decimal places that a float of size smallestPlain can need.
var powersOfFive = func() (powers [23]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// appendFloat appends the shortest text that reads back as x.
func appendFloat(buf []byte, x float64) []byte {
	size := math.Abs(x)
	switch {
	case size >= smallestPlain && size < 1<<fractionBits:
		if whole := int64(x); float64(whole) == x {
			return appendInt(buf, whole)
		}
		if x < 0 {
			buf = append(buf, '-')
		}
		digits, places := shortestDecimal(size)
		return appendDecimal(buf, digits, places)
	case math.IsNaN(x):
		return append(buf, "nan"...)
	case math.IsInf(x, 1):
		return append(buf, "inf"...)
	case math.IsInf(x, -1):
		return append(buf, "-inf"...)
	case x == 0 || size >= smallestPlain && size < largestPlain:
		return strconv.AppendFloat(buf, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(buf, x, 'e', -1, 64)
}

// shortestDecimal returns the shortest digits/10^places that rounds to x, which
// is at least smallestPlain and not whole. In that range 128 bits are exact, and
// the work is a fraction of strconv's.
//
// With x = m/2^e, places makes the gap between floats from 1 to 10 units wide. So
// what rounds to x includes the nearest unit, and at most one multiple of ten,
// which is shorter. The ends of that interval are odd multiples of a power of
// 1/2, never units. Powers of two have a narrower gap below, but here they have
// at most 14 digits and so are that multiple of ten themselves.
func shortestDecimal(x float64) (digits uint64, places int) {
	raw := math.Float64bits(x)
	m := raw&(1<<fractionBits-1) | 1<<fractionBits
	e := exponentBias + fractionBits - int(raw>>fractionBits)
	places = e*1233>>12 + 1 // 1233/4096 is log10(2), near enough for e < 600

	// x * 10^places = 2m * 5^places / 2^shift, and half a gap is 5^places / 2^shift.
	halfGap, shift := powersOfFive[places], uint(e-places+1)&63
	high, low := bits.Mul64(2*m, halfGap)
	units, rest := high<<(64-shift)|low>>shift, low&(1<<shift-1)
	above := units + (rest+halfGap)>>shift
	below := units + uint64(int64(rest-halfGap)>>shift)
	digits = units + (rest+1<<(shift-1)-1+units&1)>>shift // ties go to even
	if tens := above - above%10; tens > below {
		digits = tens
	}
	return digits, places
}

// appendDecimal appends digits/10^places, which is not whole, without trailing
// zeros. digits has 16 or 17 figures.
func appendDecimal(buf []byte, digits uint64, places int) []byte {
	const figures, room = 17, 32
	short := (digits - 1e16) >> 63 // 1 for 16 figures, without a branch
	digits, places = digits*(1+9*short), places+int(short)
	upper := digits / 1e8
	middle, bottom := eightDigits(upper%1e8), eightDigits(digits-1e8*upper)

	// The figures go where the fraction belongs; any whole part then moves left of the point.
	whole := figures - places
	start := 1
	if whole <= 0 {
		start = len("0.") - whole
	}
	buf = slices.Grow(buf, room)
	text := buf[len(buf) : len(buf)+room]
	binary.LittleEndian.PutUint64(text, eightZeros)
	text[start] = '0' + byte(upper/1e8)
	binary.LittleEndian.PutUint64(text[start+1:], eightZeros|middle)
	binary.LittleEndian.PutUint64(text[start+9:], eightZeros|bottom)
	for i := range whole {
		text[i] = text[i+1]
	}
	text[max(whole, 1)] = '.'

	zeros := bits.LeadingZeros64(bottom) / 8
	if bottom == 0 {
		zeros += bits.LeadingZeros64(middle) / 8
	}
	return buf[:len(buf)+start+figures-zeros]
}

func appendInt(buf []byte, n int64) []byte {
	if n <= 0 || n >= 1e8 {
		return strconv.AppendInt(buf, n, 10)
	}
	digits := eightDigits(uint64(n))
	zeros := bits.TrailingZeros64(digits) / 8
	buf = binary.LittleEndian.AppendUint64(buf, (eightZeros|digits)>>(8*zeros))
	return buf[:len(buf)-zeros]
}

// eightDigits spreads n < 1e8 over eight bytes, its first digit in the lowest.
// Each step halves every lane at once, dividing by a multiplication and a shift.
func eightDigits(n uint64) uint64 {
	high := uint64(uint32(n) / 1e4)
	fours := high | (n-1e4*high)<<32
	hundreds := fours * 5243 >> 19 & 0x0000007f0000007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f000f000f000f
	return tens | (twos-10*tens)<<8
}
