// Package numeral parses numbers in text, and tells them from words and missing values.
package numeral

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"strconv"
)

const (
	maxDigits = 19 // always fit in a uint64
	maxPlaces = 27 // 5^27 < 2^63
	// Ten to a power up to exactPlaces is exactly a float64.
	exactPlaces = 22
	// Every whole number below exactWhole is exactly a float64.
	exactWhole = 1 << (fractionBits + 1)

	// These describe the bits of a float64.
	fractionBits = 52
	exponentBias = 1023
	signBit      = 63

	// lowerCase is the bit that makes an ASCII letter small.
	lowerCase = 0x20
)

var powersOfFive = func() (powers [maxPlaces + 1]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// Parse returns the float64 nearest to a decimal number, which may be padded or have a Fortran exponent.
// NaN and infinities count as numbers, and overflow gives an infinity.
func Parse(text []byte) (float64, bool) {
	if x, ok := ParseOrdinary(text); ok {
		return x, true
	}
	text = fromFortran(bytes.TrimSpace(text))
	if x, ok := ParseOrdinary(text); ok {
		return x, true
	}
	if bytes.ContainsAny(text, "_xX") { // strconv would take these as in Go source
		return 0, false
	}
	x, err := strconv.ParseFloat(string(text), 64)
	return x, err == nil || errors.Is(err, strconv.ErrRange)
}

// ParseOrdinary converts a number of up to 19 significant digits and a modest
// exponent, correctly rounded. It declines anything else.
func ParseOrdinary(text []byte) (float64, bool) {
	if len(text) == 0 {
		return 0, false
	}
	// Signs come at random, so they are handled without a branch.
	var sign uint64
	if text[0] == '-' {
		sign = 1
	}
	start := int(sign)
	var digits uint64
	i := start
	for ; i < len(text) && text[i]-'0' < 10; i++ {
		digits = 10*digits + uint64(text[i]-'0')
	}
	count, places := i-start, 0
	if i < len(text) && text[i] == '.' {
		point := i
		digits, i = scanFraction(text, i+1, digits)
		places = i - point - 1
		count += places
	}
	if count == 0 || count > maxDigits && count-leadingZeros(text[start:i]) > maxDigits {
		return 0, false
	}
	if i < len(text) {
		if text[i]|lowerCase != 'e' || len(text)-i > len("e+000") {
			return 0, false
		}
		exponent, err := strconv.Atoi(string(text[i+1:]))
		if err != nil {
			return 0, false
		}
		places -= exponent
	}
	var x float64
	switch {
	case digits == 0:
	case digits < exactWhole && places >= 0 && places <= exactPlaces:
		x = float64(int64(digits)) / math.Pow10(places) // exact operands, so one rounding
	case digits < exactWhole && places < 0 && places >= -exactPlaces:
		x = float64(int64(digits)) * math.Pow10(-places)
	case places >= 0 && places <= maxPlaces:
		x = divideByPowerOfTen(digits, places)
	default:
		return 0, false
	}
	return math.Float64frombits(math.Float64bits(x) | sign<<signBit), true
}

// scanFraction appends the digits from text[i] on to digits, and returns where they end.
func scanFraction(text []byte, i int, digits uint64) (uint64, int) {
	const ones = 0x0101010101010101
	for ; i+8 <= len(text); i += 8 {
		// A digit becomes 0 to 9; any other byte has, or gains, its top bit.
		word := binary.LittleEndian.Uint64(text[i:]) ^ '0'*ones
		if (word|(word+(0x80-10)*ones))&(0x80*ones) != 0 {
			break
		}
		// Join neighbouring digits into numbers of two, then four, then eight.
		twos := (10*word + word>>8) & 0x00ff00ff00ff00ff
		fours := (100*twos + twos>>16) & 0x0000ffff0000ffff
		digits = 1e8*digits + 1e4*(fours&0xffff) + fours>>32
	}
	for ; i < len(text) && text[i]-'0' < 10; i++ {
		digits = 10*digits + uint64(text[i]-'0')
	}
	return digits, i
}

func leadingZeros(number []byte) (zeros int) {
	for _, c := range number {
		if c == '0' {
			zeros++
		} else if c != '.' {
			break
		}
	}
	return zeros
}

// divideByPowerOfTen returns digits/10^places for digits > 0. It divides by
// 5^places to 62 or 63 bits and marks a remainder in the last of them, so that the
// conversion to 53 bits rounds as the true quotient would. Powers of two are exact.
func divideByPowerOfTen(digits uint64, places int) float64 {
	divisor := powersOfFive[places]
	up, down := bits.LeadingZeros64(digits), bits.LeadingZeros64(divisor)
	digits <<= up
	// Both now have their top bit set, so digits * 2^62 over the divisor is between 2^61 and 2^63.
	quotient, remainder := bits.Div64(digits>>2, digits<<62, divisor<<down)
	scale := math.Float64frombits(uint64(exponentBias+down-up-62-places) << fractionBits)
	return float64(int64(quotient|min(remainder, 1))) * scale
}
