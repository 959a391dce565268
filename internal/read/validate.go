package read

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/geohost/geohost/sdk"
)

func invalid(format string, args ...any) error { return sdk.Errorf(sdk.ErrInvalid, format, args...) }

// fault is something wrong at one place in a file.
type fault struct {
	place   string
	field   int // or noField
	problem string
}

func (f *fault) Error() string { return f.place + ": " + f.problem }

// notANumber is the fault of a cell that holds text.
func notANumber(place string, field int, text string) *fault {
	if text = strings.TrimSpace(text); text == "" {
		return &fault{place, field, "the cell is empty, but a number is needed"}
	}
	return &fault{place, field, fmt.Sprintf("%q is not a number", clip(text))}
}

// explain puts the file's name to err, and the column's to a fault.
func (r *Reader) explain(err error) error {
	f, isFault := err.(*fault)
	switch {
	case err == io.EOF:
		return err
	case !isFault:
		return fmt.Errorf("%s: %w", r.input.name, err)
	case f.field == noField:
		return invalid("%s: %v", r.input.name, f)
	}
	column := fmt.Sprintf("%d (counting from 0)", f.field)
	if f.field < len(r.schema.fields) && r.schema.fields[f.field].name != "" {
		column = fmt.Sprintf("%q", clip(r.schema.fields[f.field].name))
	}
	return invalid("%s: %s, column %s: %s", r.input.name, f.place, column, f.problem)
}

// valueRange holds the values that a column may take.
type valueRange struct {
	noun      string
	low, high float64
	hint      string
}

var (
	coordinateRange = valueRange{"coordinate", -sdk.MaxCoordinate, sdk.MaxCoordinate, ""}
	latitudeRange   = valueRange{"latitude", -90, 90, "; are latitude and longitude swapped?"}
	longitudeRange  = valueRange{"longitude", -180, 360, ""}
	weightRange     = valueRange{"weight", 0, sdk.MaxCoordinate, ""}
	radiusRange     = valueRange{"radius", 0, sdk.MaxCoordinate, ""}
)

func (v valueRange) problem(x float64) string {
	switch {
	case math.IsNaN(x):
		return fmt.Sprintf("the %s is NaN, but a number is needed", v.noun)
	case math.IsInf(x, 0):
		return fmt.Sprintf("the %s is infinite, or too large to hold", v.noun)
	case x < 0 && v.low == 0:
		return fmt.Sprintf("%s %v is negative", v.noun, x)
	}
	return fmt.Sprintf("%s %v is outside %g to %g%s", v.noun, x, v.low, v.high, v.hint)
}

// firstInvalid returns the first row of batch, from row from on, that has a bad
// value, and its fault without a place; or a nil fault.
func (r *Reader) firstInvalid(batch *Batch, from int) (int, *fault) {
	var first *fault
	end := batch.Len()
	check := func(values []float64, stride, field int, valid valueRange) {
		for row := from; row < end; row++ {
			if x := values[row*stride]; !(x >= valid.low && x <= valid.high) {
				end, first = row, &fault{field: field, problem: valid.problem(x)}
			}
		}
	}
	for axis, field := range r.chosen.coords {
		valid := coordinateRange
		if r.layout.Metric.Name == sdk.Geo {
			valid = []valueRange{latitudeRange, longitudeRange}[axis]
		}
		check(batch.Points.Coords[axis:], r.layout.Dim, field, valid)
	}
	if batch.Weights != nil {
		check(batch.Weights, 1, r.chosen.weight, weightRange)
	}
	if batch.Radii != nil {
		check(batch.Radii, 1, r.chosen.radius, radiusRange)
	}
	return end, first
}
