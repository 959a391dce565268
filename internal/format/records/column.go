package records

import (
	"math"
	"slices"
	"strings"
)

// The types that columns are written in.
var (
	Uint8   = Scalar{Kind: 'u', Size: 1}
	Uint32  = Scalar{Kind: 'u', Size: 4}
	Int32   = Scalar{Kind: 'i', Size: 4}
	Int64   = Scalar{Kind: 'i', Size: 8}
	Float32 = Scalar{Kind: 'f', Size: 4}
	Float64 = Scalar{Kind: 'f', Size: 8}
)

// maxExactInteger is the size from which a float64 may round an integer.
const maxExactInteger = 1 << 53

// Column describes one column of the rows that a [Writer] has gathered.
type Column struct {
	// Property holds the column's name, and a type for its values. A format may change both.
	Property
	// index is the column's place among a row's values, or noValue.
	index int
	// derive, unless nil, computes the column from the row's values instead.
	derive func(values []Value) int64
	// Min and Max bound the values other than NaN. Both are 0 if there are none.
	Min, Max float64
	// HasNaN is true if any value is NaN or absent.
	HasNaN bool
	// NeedsFloat64 is true if rounding to float32 would change any value.
	NeedsFloat64 bool

	hasBounds, hasText, hasReal, hasFraction, hasLongInteger bool
}

// noValue is the index of a column that is always 0.
const noValue = -1

// In returns the column's value among those of a row.
func (c *Column) In(values []Value) Value {
	if c.derive != nil {
		return Integer(c.derive(values))
	}
	if c.index == noValue {
		return Value{}
	}
	return values[c.index]
}

// observe adds a value to what is known of the column.
func (c *Column) observe(v Value) {
	x := v.Float()
	c.hasReal = c.hasReal || !v.isInteger
	if math.IsNaN(x) {
		c.HasNaN = true
		return
	}
	if !c.hasBounds {
		c.Min, c.Max, c.hasBounds = x, x, true
	}
	c.Min, c.Max = min(c.Min, x), max(c.Max, x)
	c.hasFraction = c.hasFraction || x != math.Trunc(x)
	c.hasLongInteger = c.hasLongInteger || v.isInteger && math.Abs(x) >= maxExactInteger
	c.NeedsFloat64 = c.NeedsFloat64 || float64(float32(x)) != x
}

// Within reports whether every value is a number from least to most.
func (c *Column) Within(least, most float64) bool {
	return !c.HasNaN && c.Min >= least && c.Max <= most
}

// WholeWithin reports whether every value is a whole number from least to most.
func (c *Column) WholeWithin(least, most float64) bool {
	return !c.hasFraction && c.Within(least, most)
}

// chooseTypes gives each column a type that holds its values. Viewers expect colours in bytes, and all of one type.
func chooseTypes(columns []*Column) {
	isColour := func(c *Column) bool { return slices.Contains([]string{"red", "green", "blue", "alpha"}, c.Name) }
	deepColour := slices.ContainsFunc(columns, func(c *Column) bool { return isColour(c) && !c.WholeWithin(0, math.MaxUint8) })
	for _, c := range columns {
		switch {
		case isColour(c) && !deepColour:
			c.Scalar = Uint8
		case c.hasReal:
			c.Scalar = Float64
		case c.Within(math.MinInt32, math.MaxInt32):
			c.Scalar = Int32
		default:
			c.Scalar = Int64
		}
	}
}

// AppendValues adds a row's values in the given columns to a record, packed or as words of a line.
func AppendValues(record []byte, columns []*Column, values []Value, ascii bool) []byte {
	for _, c := range columns {
		if ascii {
			record = c.appendText(append(record, ' '), c.In(values))
		} else {
			record = c.Append(record, c.In(values))
		}
	}
	return record
}

// Names is a set of names in use. It compares them without regard to letter case.
type Names map[string]bool

// Take returns name, with underscores after it if it is empty or taken.
func (n Names) Take(name string) string {
	for name == "" || n[strings.ToLower(name)] {
		name += "_"
	}
	n[strings.ToLower(name)] = true
	return name
}

// headerWord makes a name one word of ASCII, as a header of keywords needs.
func headerWord(name string) string {
	return strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' {
			return '_'
		}
		return r
	}, name)
}
