package read

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// explainWhole adds the data's name to an error that no one file of a set is to blame for.
func (r *Reader) explainWhole(err error) error { return fmt.Errorf("%s: %w", r.input.Name, err) }

// explain adds the file's name to err, and to a fault also its column and a remedy.
func (r *Reader) explain(err error) error {
	if named, ok := err.(namedError); ok {
		return named.error
	}
	f, isFault := err.(*decode.Fault)
	switch {
	case err == io.EOF:
		return err
	case !isFault:
		return fmt.Errorf("%s: %w", r.file().Name, err)
	case f.Field == decode.NoField:
		return decode.Invalid("%s: %v", r.file().Name, f)
	}
	column := fmt.Sprintf("%d (counting from 0)", f.Field)
	if f.Field < len(r.schema.Fields) && r.schema.Fields[f.Field].Name != "" {
		column = fmt.Sprintf("%q", decode.Clip(r.schema.Fields[f.Field].Name))
	}
	remedy := setting.Messagef("%s drops bad rows", setting.SkipInvalid)
	if r.chosen.Guessed && len(r.chosen.Coords) > 1 && slices.Contains(r.chosen.Coords, f.Field) {
		remedy = setting.Messagef("%s, and %s leaves a column out", remedy, setting.Drop)
	}
	return decode.Invalid("%s: %s, column %s: %s (%s)", r.file().Name, f.Place, column, f.Problem, remedy)
}

// valueRange holds the values that a column may take.
type valueRange struct {
	noun      string
	low, high float64
	hint      setting.Message
}

var (
	coordinateRange = valueRange{noun: "coordinate", low: -sdk.MaxCoordinate, high: sdk.MaxCoordinate}
	weightRange     = valueRange{noun: "weight", high: sdk.MaxCoordinate}
	radiusRange     = valueRange{noun: "radius", high: sdk.MaxCoordinate}
)

// sphereRanges returns the ranges of a latitude and a longitude that go by these names.
func sphereRanges(names [2]string) [2]valueRange {
	swapped := setting.Plain("; are " + names[0] + " and " + names[1] + " swapped? Or, ")
	return [2]valueRange{
		{names[0], -90, 90, setting.Join("", swapped, flatHint)},
		{names[1], -180, 360, setting.Join("", setting.Plain("; "), flatHint)},
	}
}

var flatHint = setting.Messagef("if these are not degrees, give %s", setting.Metric.To("euclidean"))

func (v valueRange) problem(x float64) setting.Message {
	switch {
	case math.IsNaN(x):
		return setting.Messagef("the %s is NaN, but a number is needed", v.noun)
	case math.IsInf(x, 0):
		return setting.Messagef("the %s is infinite, or too large to hold", v.noun)
	case x < 0 && v.low == 0:
		return setting.Messagef("%s %v is negative", v.noun, x)
	}
	return setting.Messagef("%s %v is outside %g to %g%s", v.noun, x, v.low, v.high, v.hint)
}

// columnCheck is one chosen column of a batch, and the values that it may take.
type columnCheck struct {
	values        []float64
	stride, field int
	valueRange
}

func (c *columnCheck) passes(row int) bool {
	x := c.values[row*c.stride]
	return x >= c.low && x <= c.high
}

// fault describes the value in a row that does not pass. It has no place yet.
func (c *columnCheck) fault(row int) *decode.Fault {
	return &decode.Fault{Field: c.field, Problem: c.problem(c.values[row*c.stride])}
}

func (r *Reader) checks(batch *decode.Batch) (checks []columnCheck) {
	for axis, field := range r.chosen.Coords {
		valid := coordinateRange
		if names, onSphere := metric.Coordinates(r.chosen.Layout.Metric.Name); onSphere {
			valid = sphereRanges(names)[axis]
		} else if r.chosen.MetresPerHeight != 0 {
			valid = geodeticRanges[axis]
		}
		checks = append(checks, columnCheck{batch.Points.Coords[axis:], batch.Points.Dim, field, valid})
	}
	if batch.Weights != nil {
		checks = append(checks, columnCheck{batch.Weights, 1, r.chosen.Weight, weightRange})
	}
	if batch.Radii != nil {
		checks = append(checks, columnCheck{batch.Radii, 1, r.chosen.Radius, radiusRange})
	}
	return checks
}

// omittedBy returns the rows of a decoder's latest take that its format leaves out, and what to call them.
func omittedBy(decoder decode.Decoder) (rows []int, what string) {
	if omitter, ok := decoder.(decode.Omitter); ok {
		return omitter.Omitted()
	}
	return nil, ""
}

// validateRows checks the rows of the latest Take, which start at row from of batch. It removes
// those that the format omits, and those that fail the filter. Any other row with a bad value
// is an error, or is removed too if invalid rows are skipped.
func (r *Reader) validateRows(batch *decode.Batch, from int) error {
	marks := r.markAll(batch.Len() - from)
	omitted, what := omittedBy(r.decoder)
	for _, row := range omitted {
		marks[row], r.omittedAs = false, what
	}
	r.omitted += int64(len(omitted))
	if r.chosen.SkipInvalid {
		r.unmarkInvalid(batch, from, marks)
	}
	if r.filter != nil {
		if err := r.applyFilter(batch.Points.Slice(from, batch.Len()), marks); err != nil {
			return err
		}
	}
	if row, bad := r.firstInvalid(batch, from, marks); bad != nil {
		bad = r.causeOf(bad, row)
		bad.Place = r.decoder.Place(row)
		return bad
	}
	r.appendValues(batch, from, marks)
	r.keepRows(batch, from, marks)
	return nil
}

// markAll returns n marks that are all true. They last until the next call.
func (r *Reader) markAll(n int) []bool {
	r.marks = append(slices.Grow(r.marks[:0], n), true)
	for len(r.marks) < n {
		r.marks = append(r.marks, r.marks[:min(len(r.marks), n-len(r.marks))]...)
	}
	return r.marks[:n]
}

// firstInvalid returns the first marked row of the latest take that has a bad
// value, and its fault without a place; or a nil fault.
func (r *Reader) firstInvalid(batch *decode.Batch, from int, marks []bool) (int, *decode.Fault) {
	var first *decode.Fault
	end := batch.Len()
	for _, c := range r.checks(batch) {
		for row := from; row < end; row++ {
			if !c.passes(row) && marks[row-from] {
				end = row // Later columns need only be searched above this row.
				first = c.fault(row)
			}
		}
	}
	return end - from, first
}

// causeOf returns the fault that the decoders deferred in a row of the latest take, and else the one that was found there.
func (r *Reader) causeOf(found *decode.Fault, row int) *decode.Fault {
	switch {
	case r.side == nil:
		return found
	case r.converter != nil:
		return cmp.Or(r.converter.faultAt(row, &r.chosen.Selection), found)
	}
	return cmp.Or(r.side.faultAt(row, found.Field), found)
}

// unmarkInvalid unmarks and counts the marked rows of the latest take that have a bad value.
func (r *Reader) unmarkInvalid(batch *decode.Batch, from int, marks []bool) {
	for _, c := range r.checks(batch) {
		for i, marked := range marks {
			if !c.passes(from+i) && marked {
				marks[i] = false
				r.countSkipped()
			}
		}
	}
}

func (r *Reader) countSkipped() {
	r.skipped++
	if name, n := r.file().Name, len(r.skippedIn); n == 0 || r.skippedIn[n-1] != name {
		r.skippedIn = append(r.skippedIn, name)
	}
}
