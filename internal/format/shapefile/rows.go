package shapefile

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

// feature is a shape with its record of attributes, which is nil if there is no table.
type feature struct {
	shape
	record []byte
}

func (f feature) isDeleted() bool { return f.record != nil && f.record[0] == deletedMark }

// rows pairs the shapes with their records. Its fields are the numbers of a shape, and then the attributes.
type rows struct {
	shapes *shapeReader
	table  *table // or nil
	// ahead holds the features that were read for the sample, and that Next has yet to return.
	ahead   []feature
	current feature
	// needsShape is true if the coordinates come from the shapes, so that rows with null shapes are
	// omitted.
	needsShape bool
}

// read returns the next feature in the files. Its record is in buffer, unless that is nil.
func (r *rows) read(buffer []byte) (f feature, err error) {
	f.shape, err = r.shapes.next()
	if r.table == nil || err != nil && err != io.EOF {
		return f, err
	}
	switch count := int64(r.shapes.count); {
	case count > r.table.count:
		return f, decode.Invalid("it has more shapes than the %d rows of its .dbf file, so they do not belong together", r.table.count)
	case err == nil:
		f.record, err = r.table.next(buffer)
		return f, err
	case count < r.table.count:
		return f, decode.Invalid("it has %d shapes but its .dbf file has %d rows, so they do not belong together", count, r.table.count)
	}
	// Reading to the end tests any checksum.
	if _, err := io.Copy(io.Discard, r.table.source); err != nil {
		return f, err
	}
	return f, io.EOF
}

func (r *rows) Next() (err error) {
	if len(r.ahead) > 0 {
		r.current, r.ahead = r.ahead[0], r.ahead[1:]
		return nil
	}
	r.current, err = r.read(r.current.record)
	return err
}

func (r *rows) Omits() (omitted bool, what string) {
	return r.current.isDeleted() || r.current.points == 0 && r.needsShape, "null shapes or deleted records"
}

func (r *rows) Number(field int) (float64, bool) {
	if field < r.shapes.width {
		return r.current.numbers[field], r.current.points <= 1
	}
	return numeral.Parse([]byte(r.Text(field)))
}

func (r *rows) Text(field int) string { return r.textOf(r.current, field) }

func (r *rows) textOf(f feature, field int) string {
	switch {
	case field >= r.shapes.width:
		return r.table.text(f.record, field-r.shapes.width)
	case f.points > 1:
		return fmt.Sprintf("a MultiPoint of %d points", f.points)
	case math.IsNaN(f.numbers[field]):
		return ""
	}
	return strconv.FormatFloat(f.numbers[field], 'f', -1, 64)
}

func (r *rows) Place(row int) string { return decode.RowPlace(row) }

// decoder wraps the row decoder to set rows.needsShape once the fields are chosen.
type decoder struct {
	decode.Decoder
	decode.Omitter
	rows *rows
}

func newDecoder(r *rows) *decoder {
	byRows := decode.ByRows(r, 0)
	return &decoder{byRows, byRows.(decode.Omitter), r}
}

func (d *decoder) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	d.rows.needsShape = slices.ContainsFunc(chosen.Coords, func(field int) bool { return field < d.rows.shapes.width })
	return d.Decoder.Advance(chosen)
}
