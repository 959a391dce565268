package read

import (
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/sdk"
)

// sideRows bounds the rows that a sideDecoder holds at once, so that they stay in cache.
const sideRows = 1 << 12

// sideDecoder is a decoder that reads more fields than it is asked for, and holds those of its latest take.
// A cell that is no number is no fault here, since a filter may yet leave its row out: it gives NaN.
type sideDecoder struct {
	decode.Decoder
	// numbers and texts are the further fields.
	numbers, texts []int
	skipInvalid    bool

	// wide is the selection chosen with those fields, and with any weight and radius among its coordinates.
	chosen *decode.Selection
	wide   decode.Selection
	block  decode.Batch
}

func (d *sideDecoder) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	if d.chosen == nil {
		d.choose(chosen)
	}
	ready, expected, err = d.Decoder.Advance(&d.wide)
	return min(ready, sideRows), expected, err
}

func (d *sideDecoder) choose(chosen *decode.Selection) {
	d.chosen = chosen
	d.wide = decode.Selection{
		Coords: slices.Clone(chosen.Coords), Keep: slices.Concat(chosen.Keep, d.texts), Weight: decode.NoField, Radius: decode.NoField,
		SkipInvalid: d.skipInvalid, DefersFaults: true, GuessedEncoding: chosen.GuessedEncoding,
	}
	for _, field := range append([]int{chosen.Weight, chosen.Radius}, d.numbers...) {
		if field != decode.NoField && !slices.Contains(d.wide.Coords, field) {
			d.wide.Coords = append(d.wide.Coords, field)
		}
	}
	d.block = d.wide.NewBatch()
}

func (d *sideDecoder) Omitted() (rows []int, what string) { return omittedBy(d.Decoder) }

func (d *sideDecoder) Take(dst *decode.Batch, n int) error {
	d.block.Reset(n)
	if err := d.Decoder.Take(&d.block, n); err != nil {
		return err
	}
	dst.Points.Coords = appendLeading(dst.Points.Coords, d.block.Points, dst.Points.Dim)
	if dst.Weights != nil {
		dst.Weights = d.appendNumbers(dst.Weights, d.chosen.Weight)
	}
	if dst.Radii != nil {
		dst.Radii = d.appendNumbers(dst.Radii, d.chosen.Radius)
	}
	for i := range dst.Kept {
		dst.Kept[i] = append(dst.Kept[i], d.block.Kept[i]...)
	}
	return nil
}

// appendLeading appends the first dim coordinates of each point.
func appendLeading(coords []float64, points sdk.Points, dim int) []float64 {
	if dim == points.Dim {
		return append(coords, points.Coords...)
	}
	start, n := len(coords), points.Len()
	coords = slices.Grow(coords, n*dim)[:start+n*dim]
	for axis := range min(dim, n*dim) {
		copyStrided(coords[start+axis:], dim, points.Coords[axis:], points.Dim)
	}
	return coords
}

// copyStrided copies every srcStep-th value of src to every dstStep-th place of dst.
func copyStrided(dst []float64, dstStep int, src []float64, srcStep int) {
	for to, from := 0, 0; to < len(dst) && from < len(src); to, from = to+dstStep, from+srcStep {
		dst[to] = src[from]
	}
}

// appendAxis appends one coordinate of each point, of which there is at least one.
func appendAxis(values []float64, points sdk.Points, axis int) []float64 {
	start := len(values)
	values = slices.Grow(values, points.Len())[:start+points.Len()]
	copyStrided(values[start:], 1, points.Coords[axis:], points.Dim)
	return values
}

func (d *sideDecoder) appendNumbers(values []float64, field int) []float64 {
	return appendAxis(values, d.block.Points, slices.Index(d.wide.Coords, field))
}

// textsOf returns one of the further fields of text.
func (d *sideDecoder) textsOf(field int) sdk.Strings {
	return d.block.Kept[len(d.chosen.Keep)+slices.Index(d.texts, field)]
}

// asCells returns the numbers of a field, or the same as text if one of its cells holds more than a float64 can.
func (d *sideDecoder) asCells(field int, numbers sdk.Floats) sdk.Cells {
	axis, dim := slices.Index(d.wide.Coords, field), len(d.wide.Coords)
	needsText := func(cell decode.OddCell) bool {
		if cell.At%dim != axis {
			return false
		}
		if math.IsNaN(numbers[cell.At/dim]) {
			return !isMissing(cell.Text)
		}
		return decode.TypeOfNumber(cell.Text) == decode.Int64 || decode.LosesDigits(cell.Text)
	}
	if !slices.ContainsFunc(d.block.Odd, needsText) {
		return numbers
	}
	texts := asTexts(sdk.Column{Cells: numbers})
	for _, cell := range d.block.Odd {
		if cell.At%dim == axis {
			texts[cell.At/dim] = cell.Text
		}
	}
	return texts
}

func isMissing(cell string) bool {
	return cell == decode.Null || numeral.Classify(strings.TrimSpace(cell)) == numeral.Missing
}

// faultAt returns the fault, without a place, of a cell of the latest take that holds no number, or nil.
func (d *sideDecoder) faultAt(row, field int) *decode.Fault {
	axis := slices.Index(d.wide.Coords, field)
	if axis < 0 || !math.IsNaN(d.block.Points.At(row)[axis]) {
		return nil
	}
	text := d.block.OddText(row, axis)
	if _, isNumber := numeral.Parse([]byte(text)); isNumber && isMissing(text) {
		return nil // The cell says NaN.
	}
	return decode.NotANumber("", field, text)
}
