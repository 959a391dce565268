package read

import (
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/cells"
	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// converter is a decoder of coordinates that are not plain numbers: geometries, and angles in any
// notation or in several cells. It reads each cell that it needs twice from the format's decoder:
// as a number, which is NaN if the cell is not one, and as text.
type converter struct {
	decode.Decoder
	readings    []columns.Reading
	skipInvalid bool
	// raw selects the fields. Its Keep is its Coords, followed by the columns that the user keeps.
	raw            decode.Selection
	weight, radius int // or NoField
	block          decode.Batch
	// row is the one of block that is being converted.
	row int
}

func newConverter(format decode.Decoder, choice columns.Choice) *converter {
	var fields []int
	for _, reading := range choice.Readings {
		fields = append(fields, reading.Fields()...)
	}
	fields = slices.DeleteFunc(append(fields, choice.Weight, choice.Radius), func(field int) bool { return field == decode.NoField })
	fields = slices.Compact(slices.Sorted(slices.Values(fields)))
	c := &converter{Decoder: format, readings: choice.Readings, skipInvalid: choice.SkipInvalid, weight: choice.Weight, radius: choice.Radius}
	c.raw = decode.Selection{
		Coords: fields, Keep: slices.Concat(fields, choice.Keep), Weight: decode.NoField, Radius: decode.NoField,
		SkipInvalid: true, GuessedEncoding: choice.GuessedEncoding,
	}
	c.block = c.raw.NewBatch()
	return c
}

func (c *converter) Advance(*decode.Selection) (ready, expected int, err error) {
	return c.Decoder.Advance(&c.raw)
}

func (c *converter) Omitted() (rows []int, what string) { return omittedBy(c.Decoder) }

func (c *converter) Take(dst *decode.Batch, n int) error {
	c.block.Reset(n)
	if err := c.Decoder.Take(&c.block, n); err != nil {
		return err
	}
	omitted, _ := c.Omitted()
	for c.row = 0; c.row < n; c.row++ {
		fault := c.appendRow(dst)
		if _, isOmitted := slices.BinarySearch(omitted, c.row); fault != nil && !c.skipInvalid && !isOmitted {
			fault.Place = c.Place(c.row)
			return fault
		}
	}
	for i := range dst.Kept {
		dst.Kept[i] = append(dst.Kept[i], c.block.Kept[len(c.raw.Coords)+i]...)
	}
	return nil
}

// faultAt returns the first fault, without a place, in a row of the latest take, or nil.
func (c *converter) faultAt(row int, chosen *decode.Selection) *decode.Fault {
	scratch := chosen.NewBatch()
	c.row = row
	return c.appendRow(&scratch)
}

// appendRow adds the row's numbers to dst, with NaN for any that is at fault. It returns the first fault, without a place.
func (c *converter) appendRow(dst *decode.Batch) (first *decode.Fault) {
	checked := func(x float64, fault *decode.Fault) float64 {
		if fault == nil {
			return x
		}
		if first == nil {
			first = fault
		}
		return math.NaN()
	}
	var point [3]float64
	var pointFault *decode.Fault
	pointField := decode.NoField
	for _, reading := range c.readings {
		if !reading.InGeometry {
			dst.Points.Coords = append(dst.Points.Coords, checked(c.angle(reading)))
			continue
		}
		if reading.Field != pointField {
			pointField = reading.Field
			point, pointFault = c.point(reading)
		}
		if pointFault == nil && math.IsNaN(point[reading.Axis]) {
			pointFault = faultIn(reading.Field, "the point has no z, but those before it have")
		}
		dst.Points.Coords = append(dst.Points.Coords, checked(point[reading.Axis], pointFault))
	}
	if dst.Weights != nil {
		dst.Weights = append(dst.Weights, checked(c.number(c.weight)))
	}
	if dst.Radii != nil {
		dst.Radii = append(dst.Radii, checked(c.number(c.radius)))
	}
	if first != nil && !slices.ContainsFunc(c.block.Kept, func(column sdk.Strings) bool { return column[c.row] != "" && column[c.row] != decode.Null }) {
		// A format delivers a malformed row as one of empty cells.
		first.Problem = setting.Plain("the cell is empty, or its row is malformed")
	}
	return first
}

func faultIn(field int, format string, args ...any) *decode.Fault {
	return &decode.Fault{Field: field, Problem: setting.Messagef(format, args...)}
}

func (c *converter) text(field int) string {
	cell := c.block.Kept[slices.Index(c.raw.Coords, field)][c.row]
	if cell == decode.Null {
		return ""
	}
	return strings.TrimSpace(cell)
}

func (c *converter) number(field int) (float64, *decode.Fault) {
	x := c.block.Points.At(c.row)[slices.Index(c.raw.Coords, field)]
	if math.IsNaN(x) {
		return x, decode.NotANumber("", field, c.text(field))
	}
	return x, nil
}

// point returns the x, y and z of a geometry. A missing z is NaN.
func (c *converter) point(reading columns.Reading) ([3]float64, *decode.Fault) {
	p, err := cells.Point(c.text(reading.Field))
	switch {
	case err != nil:
		return [3]float64{}, faultIn(reading.Field, "%v", err)
	case p.SRID != reading.SRID:
		return [3]float64{}, faultIn(reading.Field, "the point has SRID %d, but the first has %d, and nothing is reprojected", p.SRID, reading.SRID)
	case !p.HasZ:
		p.Z = math.NaN()
	}
	return [3]float64{p.X, p.Y, p.Z}, nil
}

// angle returns a coordinate that is no part of a geometry, in degrees if it is an angle.
func (c *converter) angle(reading columns.Reading) (float64, *decode.Fault) {
	degrees, fault := c.sumOfParts(reading)
	if text := c.text(reading.Field); fault != nil && reading.AsText && text != "" {
		var err error
		if degrees, err = cells.Angle(text, reading.Kind); err != nil {
			return 0, faultIn(reading.Field, "%q: %v", decode.Clip(text), err)
		}
		fault = nil
	}
	if fault != nil || reading.Hemisphere == decode.NoField {
		return degrees, fault
	}
	hemisphere := c.text(reading.Hemisphere)
	switch sign := columns.HemisphereSign(hemisphere, reading.Kind); {
	case sign == 0 && degrees != 0:
		return 0, faultIn(reading.Hemisphere, "%q is no hemisphere of a %s", decode.Clip(hemisphere), reading.Kind)
	case sign > 0 && degrees < 0 && hemisphere != "":
		return 0, faultIn(reading.Hemisphere, "%q contradicts the sign of the %s", decode.Clip(hemisphere), reading.Kind)
	case sign < 0:
		return -math.Abs(degrees), nil
	}
	return degrees, nil
}

// sumOfParts adds any minutes and seconds to a number, and scales it. A minus on any part is that of the whole, as in -0 30 or 0 -30.
func (c *converter) sumOfParts(reading columns.Reading) (float64, *decode.Fault) {
	const sixty = 60
	sum, fault := c.number(reading.Field)
	if fault != nil {
		return 0, fault
	}
	negative, divisor := math.Signbit(sum), 1.0
	sum = math.Abs(sum)
	for _, field := range [...]int{reading.Minutes, reading.Seconds} {
		if field == decode.NoField {
			break
		}
		part, fault := c.number(field)
		if fault != nil {
			return 0, fault
		}
		// Rounding leaves 60 in some tables.
		if math.Abs(part) > sixty {
			return 0, faultIn(field, "%v is more than the 60 minutes or seconds that an angle can have", part)
		}
		negative = negative || part < 0
		sum = float64(sum*sixty) + math.Abs(part)
		divisor *= sixty
	}
	if negative {
		sum = -sum
	}
	return sum * reading.Scale / divisor, nil
}
