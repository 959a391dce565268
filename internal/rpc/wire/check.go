package wire

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/sdk"
)

// slack is the relative amount by which a lower bound may exceed an upper one. The laws let each be off by 1e-12.
const slack = 2e-12

// ordered reports whether a <= b, give or take slack. It is false for NaN.
func ordered(a, b float64) bool {
	return a <= b || a-b <= slack*min(math.Abs(a), math.Abs(b))
}

func checkInfo(in sdk.Info) error {
	switch {
	case in.Dim < 1 || in.Dim > sdk.MaxDim:
		return fmt.Errorf("has %d dimensions", in.Dim)
	case len(in.Min) != in.Dim || len(in.Max) != in.Dim:
		return fmt.Errorf("has %d dimensions, but a box with corners of %d and %d", in.Dim, len(in.Min), len(in.Max))
	case in.Columns != nil && len(in.Columns) != in.Dim:
		return fmt.Errorf("has %d dimensions, but %d column names", in.Dim, len(in.Columns))
	case in.Size < 0 || in.RowSpan < 0:
		return errors.New("has a negative size")
	case in.Capabilities == 0:
		return errors.New("offers no capability")
	case checkOrdered(in.Min, in.Max) != nil:
		return fmt.Errorf("has a box from %v to %v", in.Min, in.Max)
	}
	for _, x := range append([]float64{in.Weight, in.MinRank, in.MinEps, in.Factor, in.Confidence, in.Metric.SphereRadius}, in.Ranks...) {
		if !(x >= 0) {
			return fmt.Errorf("gives %v as a weight, rank, eps, factor, confidence or radius", x)
		}
	}
	return nil
}

func checkAnswer(in sdk.Info, q question, a answer) error {
	n := q.answers()
	exact := a.Lower == nil && a.Upper == nil
	err := checkLen("value", len(a.Value), n)
	if !exact {
		err = cmp.Or(err, checkLen("lower", len(a.Lower), n), checkLen("upper", len(a.Upper), n))
	}
	if err != nil {
		return err
	}
	least := 0.0
	if q.capability == sdk.CanField {
		least = math.Inf(-1)
	}
	for i, value := range a.Value {
		if !(value >= least) {
			return fmt.Errorf("value %d is %v", i, value)
		}
		// A count is exempt: its bounds are for the radius r, but its value may be for any radius up to (1+eps)r.
		if !exact && q.capability&(sdk.CanCount|sdk.CanRadialCounts) == 0 && (!ordered(a.Lower[i], value) || !ordered(value, a.Upper[i])) {
			return fmt.Errorf("value %d is %v, but its bounds are %v and %v", i, value, a.Lower[i], a.Upper[i])
		}
	}
	// An answer that has no nearest point or no witness still has a slot for one, which may hold anything.
	isPlaceholder := func(i int) bool {
		return math.IsInf(a.Value[i], 1) || q.capability == sdk.CanKth && (a.items.Rows == nil || a.items.Rows[i] == sdk.NoRow)
	}
	geometry := q.capability == sdk.CanNearest || q.geometry && a.items.Rows != nil
	return cmp.Or(checkOrdered(a.Lower, a.Upper), checkItems(in, a.items, n, geometry, isPlaceholder))
}

// checkItems checks that each column that is present holds n items. If geometry is true, the points must be present.
// NaN is allowed only in the items for which isPlaceholder, which may be nil, returns true.
func checkItems(in sdk.Info, it sdk.Items, n int, geometry bool, isPlaceholder func(int) bool) error {
	if it.Rows != nil && len(it.Rows) != n {
		return checkLen("rows", len(it.Rows), n)
	}
	span := cmp.Or(in.RowSpan, in.Size, math.MaxInt64)
	if i := bulk.IndexOutside(it.Rows, sdk.NoRow, span); i >= 0 {
		return fmt.Errorf("row %d is not in the set", it.Rows[i])
	}
	if len(it.Points.Coords) > 0 && it.Points.Dim != in.Dim {
		return fmt.Errorf("points of dimension %d, not %d", it.Points.Dim, in.Dim)
	}
	for _, column := range []struct {
		name  string
		cells []float64
		width int
		due   bool
	}{{"points", it.Points.Coords, in.Dim, geometry}, {"radii", it.Radii, 1, false}, {"weights", it.Weights, 1, false}} {
		if (column.cells != nil || column.due) && len(column.cells) != n*column.width {
			return checkLen(column.name, len(column.cells), n*column.width)
		}
		for i, x := range column.cells {
			if math.IsNaN(x) && (isPlaceholder == nil || !isPlaceholder(i/column.width)) {
				return fmt.Errorf("NaN in column %q", column.name)
			}
		}
	}
	return nil
}

func checkCells(in sdk.Info, c sdk.CellBatch) error {
	n := len(c.Min.Coords) / in.Dim
	if n > 0 && c.Min.Dim != in.Dim {
		return fmt.Errorf("cells of dimension %d, not %d", c.Min.Dim, in.Dim)
	}
	bounds := n * max(1, len(in.Ranks))
	err := cmp.Or(checkLen("min", len(c.Min.Coords), n*in.Dim), checkLen("max", len(c.Max.Coords), n*in.Dim),
		checkLen("lower", len(c.Lower), bounds), checkLen("upper", len(c.Upper), bounds))
	if err != nil {
		return err
	}
	if slices.ContainsFunc(c.Min.Coords, math.IsNaN) || slices.ContainsFunc(c.Max.Coords, math.IsNaN) {
		return errors.New("NaN in a cell's corner")
	}
	return checkOrdered(c.Lower, c.Upper)
}

// checkOrdered checks that no lower bound exceeds its upper bound. The columns must be of equal length.
func checkOrdered(lower, upper []float64) error {
	for i := range lower {
		if !ordered(lower[i], upper[i]) {
			return fmt.Errorf("bounds %d run from %v to %v", i, lower[i], upper[i])
		}
	}
	return nil
}

func checkLen(column string, got, want int) error {
	if got != want {
		return fmt.Errorf("column %q has %d cells, not %d", column, got, want)
	}
	return nil
}
