package decode

import (
	"strconv"
	"strings"

	"github.com/geohost/geohost/sdk"
)

// Type is the sort of value that the text of a field's cells stands for. An empty cell is a null in any but text.
type Type int

// The types.
const (
	// Untyped is the type of every field in a format that has only text, such as CSV.
	Untyped Type = iota
	Text
	Bool
	Int64
	Uint64
	Float32
	Float64
	// Angle is text that has been read as a coordinate, such as -33 51 00.
	Angle
)

// IsNumber reports whether the type is one of numbers.
func (t Type) IsNumber() bool { return t >= Int64 && t <= Float64 }

// Join returns the type of a field that holds values of both types. Untyped stands for no values.
func (t Type) Join(other Type) Type {
	switch {
	case t == other || other == Untyped:
		return t
	case t == Untyped:
		return other
	case t.IsNumber() && other.IsNumber():
		return Float64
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

// Cells is a column of a file, as text with its type. A format of text writes it as it stands, and any other as values.
type Cells struct {
	sdk.Strings
	Type Type
}
