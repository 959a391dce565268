package read

import (
	"fmt"
	"io"
	"slices"
	"unsafe"
)

// npyBlockSize is how many bytes are read at once: few enough to be checked while in cache.
const npyBlockSize = 512 << 10

// npyDecoder reads a NumPy matrix with one row for each point.
type npyDecoder struct {
	npyHeader
	file   io.ReaderAt
	chosen *selection
	// direct says that the file's bytes are the coordinates, as they stand.
	direct bool
	// The latest take was of rows from to to-1.
	from, to int
	raw      []byte
}

func openNPY(in *input, _ decodeOptions) (decoder, schema, error) {
	file, err := in.whole()
	if err != nil {
		return nil, schema{}, err
	}
	header, err := readNPYHeader(file)
	if err != nil {
		return nil, schema{}, err
	}
	s := schema{fields: slices.Repeat([]field{{numeric: true}}, header.width), empty: header.height == 0, rows: int64(header.height)}
	return &npyDecoder{npyHeader: header, file: file}, s, nil
}

func (d *npyDecoder) advance(chosen *selection) (ready, expected int, err error) {
	if d.chosen == nil {
		d.chosen = chosen
		d.direct = d.scalar == nativeFloat64 && !d.fortran && len(chosen.coords) == d.width && slices.IsSorted(chosen.coords) &&
			chosen.weight == noField && chosen.radius == noField && len(chosen.keep) == 0
	}
	if d.to == d.height {
		return 0, 0, io.EOF
	}
	ready = npyBlockSize / (d.width * d.size)
	if d.fortran {
		ready = max(ready, 128) // each column costs a read
	}
	return min(ready, d.height-d.to), d.height - d.to, nil
}

func (d *npyDecoder) take(dst *Batch, n int) error {
	d.from, d.to = d.to, d.to+n
	dim := dst.Points.Dim
	coords := lengthen(&dst.Points.Coords, n*dim)
	if d.direct {
		return d.readValues(unsafe.Slice((*byte)(unsafe.Pointer(&coords[0])), 8*len(coords)), d.from*d.width)
	}
	if err := d.readRaw(); err != nil {
		return err
	}
	rowStep, fieldStep := d.width*d.size, d.size
	if d.fortran {
		rowStep, fieldStep = d.size, n*d.size
	}
	convert := func(column []float64, stride, field int) {
		for row := range n {
			column[row*stride] = d.float(d.raw[row*rowStep+field*fieldStep:])
		}
	}
	for axis, field := range d.chosen.coords {
		convert(coords[axis:], dim, field)
	}
	if d.chosen.weight != noField {
		convert(lengthen(&dst.Weights, n), 1, d.chosen.weight)
	}
	if d.chosen.radius != noField {
		convert(lengthen(&dst.Radii, n), 1, d.chosen.radius)
	}
	for i, field := range d.chosen.keep {
		for row := range n {
			dst.Kept[i] = append(dst.Kept[i], d.text(d.raw[row*rowStep+field*fieldStep:]))
		}
	}
	return nil
}

// readRaw loads the rows being taken, in the file's own order.
func (d *npyDecoder) readRaw() error {
	columnSize := (d.to - d.from) * d.size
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
func (d *npyDecoder) readValues(raw []byte, first int) error {
	_, err := d.file.ReadAt(raw, d.dataStart+int64(first)*int64(d.size))
	if err == io.EOF {
		return invalid("it was truncated while being read")
	}
	return err
}

func (d *npyDecoder) place(i int) string { return fmt.Sprintf("row %d", d.from+i) }

// lengthen extends a column into its spare capacity, and returns the new part.
func lengthen(column *[]float64, n int) []float64 {
	old := len(*column)
	*column = (*column)[:old+n]
	return (*column)[old:]
}
