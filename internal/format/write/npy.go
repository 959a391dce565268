package write

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/sdk"
)

// npyHeaderSize fits any shape, so that the true one can be patched in at the end.
const npyHeaderSize = 128

// npy encodes rows as one NumPy matrix of float64, in C order.
type npy struct {
	out           sink
	blocks        blockWriter
	height, width int
}

func newNPY(out sink) encoder { return &npy{out: out, blocks: blockWriter{out: out}} }

func (n *npy) begin(t sdk.Table) error {
	n.width = len(t)
	_, err := n.out.Write(n.header())
	return err
}

func (n *npy) rows(t sdk.Table) error {
	for _, column := range t {
		if _, isText := column.Cells.(sdk.Strings); isText {
			return sdk.Errorf(sdk.ErrInvalid, "column %q is text, but .npy holds only numbers: write .csv, or leave the column out", column.Name)
		}
	}
	n.height += t.Len()
	return n.blocks.write(t, appendMatrix)
}

func (n *npy) end() error {
	_, err := n.out.WriteAt(n.header(), 0)
	return err
}

func (n *npy) header() []byte {
	const magic = "\x93NUMPY\x01\x00"
	const textSize = npyHeaderSize - len(magic) - 2
	text := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", n.height, n.width)
	return fmt.Appendf(binary.LittleEndian.AppendUint16([]byte(magic), uint16(textSize)), "%-*s\n", textSize-1, text)
}

func appendMatrix(buf []byte, t sdk.Table, from, to int) []byte {
	start, stride := len(buf), 8*len(t)
	buf = slices.Grow(buf, stride*(to-from))[:start+stride*(to-from)]
	for i, column := range t {
		first := buf[start+8*i:]
		put := func(row int, x float64) { binary.LittleEndian.PutUint64(first[row*stride:], math.Float64bits(x)) }
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			for row, x := range cells[from:to] {
				put(row, x)
			}
		case sdk.Ints:
			for row, x := range cells[from:to] {
				put(row, float64(x))
			}
		case sdk.Bools:
			for row, x := range cells[from:to] {
				put(row, 0)
				if x {
					put(row, 1)
				}
			}
		}
		if column.Absent != nil {
			for row, absent := range column.Absent[from:to] {
				if absent {
					put(row, math.NaN())
				}
			}
		}
	}
	return buf
}
