package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// headerAlignment divides the offset of the values, as the format asks.
const headerAlignment = 64

// copier writes chosen rows of an array as a new array of the same type, in C order.
type copier struct {
	source  decoder
	out     decode.Output
	written int
	buffer  []byte
}

func newCopier(in *decode.Input, _ decode.Options, out decode.Output) (decode.Copier, error) {
	file, err := in.RandomAccess()
	if err != nil {
		return nil, err
	}
	header, err := readHeader(file)
	if err != nil {
		return nil, err
	}
	c := &copier{source: decoder{npyHeader: header, file: file}, out: out}
	_, err = out.Write(c.header())
	return c, err
}

func (c *copier) Copy(rows []int64, extra sdk.Table) error {
	if len(extra) > 0 {
		return errors.New("a copy of a .npy array cannot take more columns")
	}
	c.buffer = c.buffer[:0]
	for _, row := range rows {
		if err := c.source.load(row); err != nil {
			return err
		}
		c.buffer = c.source.appendRow(c.buffer, int(row))
	}
	c.written += len(rows)
	_, err := c.out.Write(c.buffer)
	return err
}

func (c *copier) End() error {
	_, err := c.out.WriteAt(c.header(), 0)
	return err
}

func (c *copier) header() []byte {
	if c.source.oneAxis || c.source.record != nil {
		return formatHeader(c.source.descr, fmt.Sprintf("(%d,)", c.written))
	}
	return formatHeader(c.source.descr, fmt.Sprintf("(%d, %d)", c.written, c.source.width))
}

// MatrixHeader returns the header of a matrix of float64 in C order. Its length is the same for any height.
func MatrixHeader(height, width int) []byte {
	return formatHeader("'<f8'", fmt.Sprintf("(%d, %d)", height, width))
}

// formatHeader returns the header of an array in C order, given its type and shape as Python writes them.
// It has the same length for any shape, so that the true one can be patched in at the end.
func formatHeader(descr, shape string) []byte {
	const shapeRoom = 40 // A 64-bit height, a width and their punctuation take fewer bytes.
	text := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %-*s", descr, shapeRoom, shape+", }")
	// Version 3 is in UTF-8, and gives its length in four bytes rather than two.
	version, lengthSize := byte(1), 2
	if len(text)+headerAlignment > math.MaxUint16 || strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		version, lengthSize = 3, 4
	}
	header := append([]byte(magic), version, 0)
	used := len(header) + lengthSize + len(text)
	text += strings.Repeat(" ", headerAlignment-1-used%headerAlignment) + "\n"
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(text)))
	return append(append(header, length[:lengthSize]...), text...)
}

// load reads the block that starts at a row into d.raw, unless that buffer holds the row already.
func (d *decoder) load(row int64) error {
	if row < 0 || row >= int64(d.height) {
		return decode.Invalid("row %d is not among its %d rows", row, d.height)
	}
	if d.from <= int(row) && int(row) < d.to {
		return nil
	}
	d.from = int(row)
	d.to = d.from + min(d.blockRows(), d.height-d.from)
	return d.readRaw()
}

// appendRow adds the bytes of a row that raw holds.
func (d *decoder) appendRow(dst []byte, row int) []byte {
	rowStep, fieldStep := d.steps()
	values := d.raw[(row-d.from)*rowStep:]
	if !d.fortran {
		return append(dst, values[:rowStep]...)
	}
	for field := range d.width {
		dst = append(dst, values[field*fieldStep:][:d.Size]...)
	}
	return dst
}
