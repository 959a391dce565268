package records

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/sdk"
)

// Value is a number on its way into a file. An integer keeps all of its 64 bits, and an absent value is NaN.
type Value struct {
	bits      uint64
	isInteger bool
}

// Integer returns n as a value.
func Integer(n int64) Value { return Value{uint64(n), true} }

// Real returns x as a value.
func Real(x float64) Value { return Value{bits: math.Float64bits(x)} }

// Float returns the float64 nearest to v.
func (v Value) Float() float64 {
	if v.isInteger {
		return float64(int64(v.bits))
	}
	return math.Float64frombits(v.bits)
}

func (v Value) integer() int64 {
	if v.isInteger {
		return int64(v.bits)
	}
	return int64(v.Float())
}

// valueAt returns a cell of a column, or false if it holds text that is no number.
func valueAt(column *sdk.Column, row int) (Value, bool) {
	if column.Absent != nil && column.Absent[row] {
		return Real(math.NaN()), true
	}
	switch cells := column.Cells.(type) {
	case sdk.Floats:
		return Real(cells[row]), true
	case sdk.Ints:
		return Integer(cells[row]), true
	case sdk.Bools:
		if cells[row] {
			return Integer(1), true
		}
		return Integer(0), true
	case sdk.Strings:
		return parseValue(strings.TrimSpace(cells[row]))
	}
	return Value{}, false
}

func parseValue(text string) (Value, bool) {
	if !strings.Contains(text, ".") {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return Integer(n), true
		}
	}
	if x, ok := numeral.Parse([]byte(text)); ok {
		return Real(x), true
	}
	if text == "" || numeral.IsMissingMark(text) {
		return Real(math.NaN()), true
	}
	switch strings.ToLower(text) {
	case "false":
		return Integer(0), true
	case "true":
		return Integer(1), true
	}
	return Value{}, false
}

// FieldType returns the type of a field of such numbers.
func (s Scalar) FieldType() decode.Type {
	switch {
	case s.Kind == 'f' && s.Size <= 4:
		return decode.Float32
	case s.Kind == 'f':
		return decode.Float64
	case s.Kind == 'u' && s.Size == 8:
		return decode.Uint64
	}
	return decode.Int64
}

// Append packs a value that the type can hold. A float has 4 or 8 bytes.
func (s Scalar) Append(dst []byte, v Value) []byte {
	var word uint64
	switch {
	case s.Kind != 'f':
		word = uint64(v.integer())
	case s.Size == 4:
		word = uint64(math.Float32bits(float32(v.Float())))
	default:
		word = math.Float64bits(v.Float())
	}
	if s.BigEndian {
		word = bits.ReverseBytes64(word) >> s.spareBits()
	}
	var packed [maxScalarSize]byte
	binary.LittleEndian.PutUint64(packed[:], word)
	return append(dst, packed[:s.Size]...)
}

// appendText writes a value in its shortest exact form, and NaN and the infinities as C does.
func (s Scalar) appendText(dst []byte, v Value) []byte {
	switch x := v.Float(); {
	case s.Kind != 'f':
		return strconv.AppendInt(dst, v.integer(), 10)
	case math.IsNaN(x):
		return append(dst, "nan"...)
	case math.IsInf(x, 1):
		return append(dst, "inf"...)
	case math.IsInf(x, -1):
		return append(dst, "-inf"...)
	case math.Abs(x) >= 1 && math.Abs(x) < maxExactInteger: // A northing needs no exponent.
		return strconv.AppendFloat(dst, x, 'f', -1, 8*s.Size)
	default:
		return strconv.AppendFloat(dst, x, 'g', -1, 8*s.Size)
	}
}
