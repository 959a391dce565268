// Package npy reads a matrix or a structured array in NumPy's .npy format, and copies its rows.
package npy

import (
	"io"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

// Format describes these files to package read.
var Format = decode.Format{Magic: []string{magic}, Extensions: []string{".npy"}, Open: open, Copy: newCopier, FixedColumns: true}

// blockSize is how many bytes are read at once: few enough to be checked while in cache.
const blockSize = 512 << 10

// minFortranRows is the fewest rows read at once in column order, where each column costs a read.
const minFortranRows = 128

// decoder reads a NumPy matrix with one row for each point.
type decoder struct {
	npyHeader
	file   io.ReaderAt
	chosen *decode.Selection
	// direct is true if the file's bytes can be read straight into the coordinates, with no
	// conversion.
	direct bool
	// The latest call of Take covered the rows from from to to-1.
	from, to int
	raw      []byte
}

func open(in *decode.Input, _ decode.Options) (decode.Decoder, decode.Schema, error) {
	file, err := in.RandomAccess()
	if err != nil {
		return nil, decode.Schema{}, err
	}
	header, err := readHeader(file)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	if header.record != nil {
		return openStructured(file, header)
	}
	s := decode.Schema{Fields: slices.Repeat([]decode.Field{{Numeric: true, Type: typeOf(header.Scalar)}}, header.width), Empty: header.height == 0, Rows: int64(header.height)}
	return &decoder{npyHeader: header, file: file}, s, sample(file, header, s.Fields)
}

// typeOf returns the type of an array's or a member's values.
func typeOf(s records.Scalar) decode.Type {
	switch {
	case s.Kind == 'f' && s.Size <= 4:
		return decode.Float32
	case s.Kind == 'f' && s.Size == 8:
		return decode.Float64
	case s.Kind == 'u' && s.Size == 8:
		return decode.Uint64
	case s.Kind == 'u' || s.Kind == 'i':
		return decode.Int64
	case s.Kind == 'b' && s.Size == 1:
		return decode.Bool
	}
	return decode.Text
}

// sample fills each field's Sample from the first rows of a matrix.
func sample(file io.ReaderAt, header npyHeader, fields []decode.Field) error {
	rows := min(header.height, records.SampleSize(header.width))
	if rows == 0 || header.width == 0 {
		return nil
	}
	ahead := decoder{npyHeader: header, file: file, to: rows}
	if err := ahead.readRaw(); err != nil {
		return err
	}
	rowStep, fieldStep := ahead.steps()
	for field := range fields {
		for row := range rows {
			fields[field].Sample = append(fields[field].Sample, header.Text(ahead.raw[row*rowStep+field*fieldStep:]))
		}
	}
	return nil
}

func (d *decoder) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	if d.chosen == nil {
		d.chosen = chosen
		d.direct = d.Scalar == records.NativeFloat64 && !d.fortran && len(chosen.Coords) == d.width && slices.IsSorted(chosen.Coords) &&
			chosen.Weight == decode.NoField && chosen.Radius == decode.NoField && len(chosen.Keep) == 0 && !chosen.DefersFaults
	}
	if d.to == d.height {
		return 0, 0, io.EOF
	}
	return min(d.blockRows(), d.height-d.to), d.height - d.to, nil
}

// Skip implements [decode.Skipper].
func (d *decoder) Skip(n int64) int64 {
	d.to = int(min(n, int64(d.height)))
	return int64(d.to)
}

// blockRows returns how many rows to read at once.
func (d *decoder) blockRows() int {
	rows := max(blockSize/(d.width*d.Size), 1)
	if d.fortran && d.width > 1 {
		return max(rows, minFortranRows)
	}
	return rows
}

func (d *decoder) Take(dst *decode.Batch, n int) error {
	d.from, d.to = d.to, d.to+n
	dim := dst.Points.Dim
	coords := lengthen(&dst.Points.Coords, n*dim)
	if d.direct {
		return d.readValues(bulk.Bytes(coords), d.from*d.width)
	}
	if err := d.readRaw(); err != nil {
		return err
	}
	rowStep, fieldStep := d.steps()
	convert := func(column []float64, stride, field int) {
		for row := range n {
			column[row*stride] = d.Float(d.raw[row*rowStep+field*fieldStep:])
		}
	}
	for axis, field := range d.chosen.Coords {
		convert(coords[axis:], dim, field)
	}
	for i := 0; d.chosen.DefersFaults && i < len(coords); i++ {
		if !decode.IsOrdinary(coords[i]) {
			text := d.Text(d.raw[i/dim*rowStep+d.chosen.Coords[i%dim]*fieldStep:])
			dst.Odd = append(dst.Odd, decode.OddCell{At: len(dst.Points.Coords) - len(coords) + i, Text: text})
		}
	}
	if d.chosen.Weight != decode.NoField {
		convert(lengthen(&dst.Weights, n), 1, d.chosen.Weight)
	}
	if d.chosen.Radius != decode.NoField {
		convert(lengthen(&dst.Radii, n), 1, d.chosen.Radius)
	}
	for i, field := range d.chosen.Keep {
		for row := range n {
			dst.Kept[i] = append(dst.Kept[i], d.Text(d.raw[row*rowStep+field*fieldStep:]))
		}
	}
	return nil
}

// steps returns the bytes from one row to the next in raw, and from one field to the next.
func (d *decoder) steps() (rowStep, fieldStep int) {
	if d.fortran {
		return d.Size, (d.to - d.from) * d.Size
	}
	return d.width * d.Size, d.Size
}

// readRaw loads the rows being taken, in the file's own order.
func (d *decoder) readRaw() error {
	columnSize := (d.to - d.from) * d.Size
	d.raw = slices.Grow(d.raw[:0], d.width*columnSize)[:d.width*columnSize]
	if !d.fortran {
		return d.readValues(d.raw, d.from*d.width)
	}
	for field := range d.width {
		if err := d.readValues(d.raw[field*columnSize:][:columnSize], field*d.height+d.from); err != nil {
			return err
		}
	}
	return nil
}

// readValues fills raw, starting at the value of index first.
func (d *decoder) readValues(raw []byte, first int) error {
	_, err := d.file.ReadAt(raw, d.dataStart+int64(first)*int64(d.Size))
	if err == io.EOF {
		return decode.Invalid("it was truncated while being read")
	}
	return err
}

func (d *decoder) Place(i int) string { return decode.RowPlace(d.from + i) }

// lengthen extends a column into its spare capacity, and returns the new part.
func lengthen(column *[]float64, n int) []float64 {
	old := len(*column)
	*column = (*column)[:old+n]
	return (*column)[old:]
}
