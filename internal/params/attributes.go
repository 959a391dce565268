package params

import (
	"math"
	"slices"
	"strconv"

	"github.com/geohost/geohost/sdk"
)

// This file converts the values of the columns that parameters name.

// AttributeOf returns a typed column as a kind gets it, with the same memory where that can be. Truth values
// become 0 and 1. Whole numbers become text if some have more digits than a float64 holds, so that labels stay distinct.
func AttributeOf(name string, column sdk.Column) sdk.Attribute {
	a := sdk.Attribute{Name: name}
	switch cells := column.Cells.(type) {
	case sdk.Floats:
		a.Numbers = cells
	case sdk.Strings:
		a.Texts = cells
	case sdk.Bools:
		a.Numbers = converted(cells, func(holds bool) float64 {
			if holds {
				return 1
			}
			return 0
		})
	case sdk.Ints:
		if slices.ContainsFunc(cells, func(n int64) bool { return n > maxExactInt || n < -maxExactInt }) {
			a.Texts = converted(cells, func(n int64) string { return strconv.FormatInt(n, 10) })
		} else {
			a.Numbers = converted(cells, func(n int64) float64 { return float64(n) })
		}
	}
	if a.Texts != nil {
		a.Texts = withAbsent(a.Texts, column.Absent, "")
	} else {
		a.Numbers = withAbsent(a.Numbers, column.Absent, math.NaN())
	}
	return a
}

func converted[A, B any](cells []A, convert func(A) B) []B {
	result := make([]B, len(cells))
	for i, cell := range cells {
		result[i] = convert(cell)
	}
	return result
}

// withAbsent returns cells, never nil, with blank in place of those that are absent. It leaves the given ones as they are.
func withAbsent[T any](cells []T, absent []bool, blank T) []T {
	if cells != nil && !slices.Contains(absent, true) {
		return cells
	}
	cells = append([]T{}, cells...)
	for i, isAbsent := range absent {
		if isAbsent {
			cells[i] = blank
		}
	}
	return cells
}

// TakeRows returns the values of some rows as a column of its own, whose rows count from 0.
func TakeRows(a sdk.Attribute, rows []int64) sdk.Attribute {
	if a.Texts != nil {
		return sdk.Attribute{Name: a.Name, Texts: converted(rows, a.Text)}
	}
	return sdk.Attribute{Name: a.Name, Numbers: converted(rows, a.Number)}
}

// MarkWhole returns a copy of bound in which the source's columns tell whether they are [sdk.Attribute].Whole.
func MarkWhole(declared []sdk.Param, bound sdk.Params) sdk.Params {
	isOther := func(x float64) bool { return !math.IsNaN(x) && (x != math.Trunc(x) || math.Abs(x) > maxExactInt) }
	bound, _ = MapAttributes(declared, bound, false, func(_ sdk.Param, a sdk.Attribute) (sdk.Attribute, error) {
		a.Whole = a.Numbers != nil && !slices.ContainsFunc(a.Numbers, isOther)
		return a, nil // So MapAttributes cannot fail.
	})
	return bound
}
