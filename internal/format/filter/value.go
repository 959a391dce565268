package filter

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/sdk"
)

type kind uint8

const (
	absent kind = iota
	number
	whole // a number that is held exactly, as identifiers may need more than 53 bits
	truth
	text
	cell // text from a column, which is a number or a truth value where it is used as one
)

var kindNames = map[kind]string{number: "a number", truth: "true or false"}

// value is the result of a term. It is small enough to be returned in registers.
type value struct {
	kind kind
	// bits holds a number's float64, a whole number, or 1 for true.
	bits uint64
	// text holds a string. For an absent value it holds the word that stands for it in the output, if
	// any.
	text string
}

// numberOf takes NaN for an absent value.
func numberOf(x float64) value {
	if math.IsNaN(x) {
		return value{}
	}
	return value{kind: number, bits: math.Float64bits(x)}
}

func wholeOf(n int64) value { return value{kind: whole, bits: uint64(n)} }

func truthOf(holds bool) value {
	if holds {
		return value{kind: truth, bits: 1}
	}
	return value{kind: truth}
}

func (v value) isNumber() bool { return v.kind == number || v.kind == whole }
func (v value) isText() bool   { return v.kind == text || v.kind == cell }
func (v value) isTrue() bool   { return v.kind == truth && v.bits == 1 }

// isMissing reports whether v is absent, or a cell that is blank or says NA or the like.
func (v value) isMissing() bool {
	return v.kind == absent || v.kind == cell && isMissing(v.text)
}

func isMissing(cell string) bool {
	if x, ok := numeral.Parse([]byte(cell)); ok {
		return math.IsNaN(x)
	}
	return numeral.Classify(strings.TrimSpace(cell)) == numeral.Missing
}

// float returns a number of either kind.
func (v value) float() float64 {
	if v.kind == whole {
		return float64(int64(v.bits))
	}
	return math.Float64frombits(v.bits)
}

func (v value) String() string {
	switch v.kind {
	case number:
		return strconv.FormatFloat(v.float(), 'g', -1, 64)
	case whole:
		return strconv.FormatInt(int64(v.bits), 10)
	case truth:
		return strconv.FormatBool(v.isTrue())
	}
	return v.text
}

// convert returns v as a number, a truth value or text, or as absent. It reports whether v can be read so.
func (f *Filter) convert(v value, to kind) (value, bool) {
	switch {
	case to == text && (v.kind != absent || v.text != ""):
		return value{kind: text, text: v.String()}, true
	case v.kind == absent || v.kind == to || to == number && v.kind == whole:
		return v, true
	case !v.isText():
		return v, false
	case to == number:
		if parsed, ok := f.parseNumber(v.text); ok {
			return parsed, true
		}
	case to == truth:
		if holds, err := strconv.ParseBool(strings.TrimSpace(v.text)); err == nil {
			return truthOf(holds), true
		}
	}
	return value{}, v.isMissing()
}

func (f *Filter) parseNumber(digits string) (value, bool) {
	if f.DecimalComma {
		digits = strings.Replace(digits, ",", ".", 1)
	}
	x, ok := numeral.Parse([]byte(digits))
	if ok && math.Abs(x) >= 1<<53 {
		if n, err := strconv.ParseInt(strings.TrimSpace(digits), 10, 64); err == nil {
			return wholeOf(n), true
		}
	}
	return numberOf(x), ok
}

// compareNumbers orders two numbers of either kind.
func compareNumbers(a, b value) int {
	if a.kind == whole && b.kind == whole {
		return cmp.Compare(int64(a.bits), int64(b.bits))
	}
	return cmp.Compare(a.float(), b.float())
}

// column is a column that the condition uses, in the table at hand.
type column struct {
	name string
	sdk.Column
	// use is the most demanding use that has been noted, if hasUse is true.
	use    Use
	hasUse bool
	// matched and isFloat32 belong to [Filter.Matches] and [Filter.MarkFloat32].
	matched, isFloat32 bool
}

func (c *column) at(row int) value {
	if c.Absent != nil && c.Absent[row] {
		return value{text: c.AbsentText}
	}
	switch cells := c.Cells.(type) {
	case sdk.Floats:
		return numberOf(cells[row])
	case sdk.Ints:
		return wholeOf(cells[row])
	case sdk.Bools:
		return truthOf(cells[row])
	case sdk.Strings:
		if cells[row] == decode.Null {
			return value{kind: cell}
		}
		return value{kind: cell, text: cells[row]}
	}
	return value{}
}
