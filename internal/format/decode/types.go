package decode

import (
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/temporal"
	"github.com/geohost/geohost/sdk"
)

// Type is the sort of value that the text of a field's cells stands for. An empty cell is a null in any but text.
type Type struct {
	kind kind
	// Time is set for dates, times and durations, and Categories for text that has only certain values.
	Time       temporal.Type
	Categories *Categories
}

// Categories lists the values that a column of text may have. Its cells may hold others too.
type Categories struct {
	Values []string
	// Ordered is true if the order of Values is a ranking.
	Ordered bool
}

type kind int

const (
	untypedKind kind = iota
	textKind
	boolKind
	int64Kind
	uint64Kind
	float32Kind
	float64Kind
	angleKind
	timeKind
)

// The types that have no parameters.
var (
	// Untyped is the type of every field in a format that has only text, such as CSV.
	Untyped = Type{kind: untypedKind}
	Text    = Type{kind: textKind}
	Bool    = Type{kind: boolKind}
	Int64   = Type{kind: int64Kind}
	Uint64  = Type{kind: uint64Kind}
	Float32 = Type{kind: float32Kind}
	Float64 = Type{kind: float64Kind}
	// Angle is text that has been read as a coordinate, such as -33 51 00.
	Angle = Type{kind: angleKind}
)

// TypeOfTimes returns the type of cells that [temporal.Type.Text] has written.
func TypeOfTimes(of temporal.Type) Type { return Type{kind: timeKind, Time: of} }

// TypeOfCategories returns a type of text.
func TypeOfCategories(of *Categories) Type { return Type{kind: textKind, Categories: of} }

// IsNumber reports whether the type is one of numbers.
func (t Type) IsNumber() bool { return t.kind >= int64Kind && t.kind <= float64Kind }

// IsText reports whether the type is [Text], or one of categories.
func (t Type) IsText() bool { return t.kind == textKind }

// IsTime reports whether the type is one of dates, times or durations.
func (t Type) IsTime() bool { return t.kind == timeKind }

// Join returns the type of a field that holds values of both types. Untyped stands for no values.
func (t Type) Join(other Type) Type {
	switch {
	case t == other || other == Untyped, t.Categories != nil && other.Categories != nil:
		return t
	case t == Untyped:
		return other
	case t == Int64 && other == Uint64, t == Uint64 && other == Int64:
		return Text // No type of numbers holds all the digits of both.
	case t.IsNumber() && other.IsNumber():
		return Float64
	}
	if joined, ok := t.Time.Join(other.Time); ok {
		return TypeOfTimes(joined)
	}
	return Text
}

// TypeOfNumber returns the type of a cell that reads as a number. Digits that a number
// would not preserve, as in a postcode or a very long identifier, are text.
func TypeOfNumber(cell string) Type {
	cell = strings.TrimSpace(cell)
	digits := strings.TrimLeft(cell, "+-")
	if strings.Trim(digits, "0123456789") != "" {
		return Float64
	}
	if _, err := strconv.ParseInt(cell, 10, 64); err != nil || len(digits) > 1 && digits[0] == '0' {
		return Text
	}
	return Int64
}

// LosesDigits reports whether a cell is a whole number that a float64 would turn into another.
func LosesDigits(cell string) bool {
	const exactDigits = 15 // A float64 holds every whole number of so many digits.
	digits := strings.TrimLeft(strings.TrimSpace(cell), "+-0")
	if len(digits) <= exactDigits || strings.Trim(digits, "0123456789") != "" {
		return false
	}
	// A large float is printed either exactly, or in its shortest form and padded with zeros.
	x, _ := strconv.ParseFloat(digits, 64)
	return digits != strconv.FormatFloat(x, 'f', 0, 64) && digits != strconv.FormatFloat(x, 'f', -1, 64)
}

// Cells is a column of a file, as text with its type. A format of text writes it as it stands, and any other as values.
type Cells struct {
	sdk.Strings
	Type Type
}
