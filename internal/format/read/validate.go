package read

import (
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
// those that the format omits. A row with a bad value is an error, or is removed too if invalid
// rows are skipped.
func (r *Reader) validateRows(batch *decode.Batch, from int) error {
	omitted, what := omittedBy(r.decoder)
	if len(omitted) > 0 {
		r.omittedAs = what
	}
	if r.chosen.SkipInvalid || len(omitted) > 0 || batch.Rows != nil {
		return r.dropRows(batch, from, omitted)
	}
	if row, bad := r.firstInvalid(batch, from); bad != nil {
		bad.Place = r.decoder.Place(row - from)
		return bad
	}
	return nil
}

// firstInvalid returns the first row of batch, from row from on, that has a bad
// value, and its fault without a place; or a nil fault.
func (r *Reader) firstInvalid(batch *decode.Batch, from int) (int, *decode.Fault) {
	var first *decode.Fault
	end := batch.Len()
	for _, c := range r.checks(batch) {
		for row := from; row < end; row++ {
			if !c.passes(row) {
				end = row // Later columns need only be searched above this row.
				first = c.fault(row)
			}
		}
	}
	return end, first
}

func (r *Reader) countSkipped() {
	r.skipped++
	if name, n := r.file().Name, len(r.skippedIn); n == 0 || r.skippedIn[n-1] != name {
		r.skippedIn = append(r.skippedIn, name)
	}
}

// dropRows does the work of [Reader.validateRows] a row at a time, and numbers the rows that stay.
func (r *Reader) dropRows(batch *decode.Batch, from int, omitted []int) error {
	if batch.Rows == nil {
		batch.Rows = []int64{} // From here on the rows are numbered, even if none is left.
	}
	for row := len(batch.Rows); row < from; row++ {
		batch.Rows = append(batch.Rows, batch.First+int64(row))
	}
	checks := r.checks(batch)
	kept := from
	for row := from; row < batch.Len(); row++ {
		if len(omitted) > 0 && omitted[0] == row-from {
			omitted = omitted[1:]
			r.omitted++
			continue
		}
		if i := slices.IndexFunc(checks, func(c columnCheck) bool { return !c.passes(row) }); i >= 0 {
			if !r.chosen.SkipInvalid {
				bad := checks[i].fault(row)
				bad.Place = r.decoder.Place(row - from)
				return bad
			}
			r.countSkipped()
			continue
		}
		for _, c := range checks {
			c.values[kept*c.stride] = c.values[row*c.stride]
		}
		for _, column := range batch.Kept {
			column[kept] = column[row]
		}
		batch.Rows = append(batch.Rows, r.rows+int64(row-from))
		kept++
	}
	batch.Points = batch.Points.Slice(0, kept)
	batch.Weights = batch.Weights[:min(kept, len(batch.Weights))]
	batch.Radii = batch.Radii[:min(kept, len(batch.Radii))]
	for i, column := range batch.Kept {
		batch.Kept[i] = column[:kept]
	}
	return nil
}
