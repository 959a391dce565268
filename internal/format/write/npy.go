package write

import (
	"math"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/format/decode"
	numpy "github.com/geohost/geohost/internal/format/npy"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// transposeCells is how many cells are transposed from columns to rows at a time: few enough to fit
// in the L1 cache.
const transposeCells = 1 << 11

// npy encodes rows as one NumPy matrix of float64, in C order.
type npy struct {
	out           sink
	block         []float64
	height, width int
	rounded       columnSet
}

func newNPY(out sink, _ Shape) encoder { return &npy{out: out} }

func (n *npy) begin(t sdk.Table) error {
	n.width = len(t)
	n.block = make([]float64, max(transposeCells, n.width))
	_, err := n.out.Write(numpy.MatrixHeader(n.height, n.width))
	return err
}

func (n *npy) rows(t sdk.Table) error {
	for _, column := range t {
		if roundsInFloat64(column) {
			n.rounded.add(column.Name)
		}
	}
	t, err := Values(t)
	if err != nil {
		return err
	}
	for _, column := range t {
		if _, isText := column.Cells.(sdk.Strings); isText {
			return sdk.Errorf(sdk.ErrInvalid, "column %q is text, but .npy holds only numbers: write .csv, or leave the column out", column.Name)
		}
	}
	n.height += t.Len()
	step := len(n.block) / n.width
	for from := 0; from < t.Len(); from += step {
		to := min(from+step, t.Len())
		block := n.block[:(to-from)*n.width]
		fillMatrix(block, t, from, to)
		if _, err := n.out.Write(bulk.Bytes(bulk.LittleEndian(block))); err != nil {
			return err
		}
	}
	return nil
}

func (n *npy) end() error {
	_, err := n.out.WriteAt(numpy.MatrixHeader(n.height, n.width), 0)
	return err
}

// Notes names the columns that lost digits.
func (n *npy) Notes() []setting.Message {
	if n.rounded == nil {
		return nil
	}
	return []setting.Message{setting.Messagef(".npy holds float64, so integers beyond 2^53 are rounded in these columns: %s; .parquet and .csv keep them",
		decode.Abridge(n.rounded))}
}

// fillMatrix stores the rows [from, to) of t in matrix, in row-major order.
func fillMatrix(matrix []float64, t sdk.Table, from, to int) {
	width := len(t)
	for i, column := range t {
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			scatter(matrix[i:], width, cells[from:to])
		case sdk.Ints:
			scatter(matrix[i:], width, cells[from:to])
		case sdk.Bools:
			for row, x := range cells[from:to] {
				matrix[row*width+i] = 0
				if x {
					matrix[row*width+i] = 1
				}
			}
		}
		if column.Absent != nil {
			for row, absent := range column.Absent[from:to] {
				if absent {
					matrix[row*width+i] = math.NaN()
				}
			}
		}
	}
}

// scatter stores cells a stride apart. Inlined, its loop would keep its variables on the stack.
//
//go:noinline
func scatter[T int64 | float64](matrix []float64, stride int, cells []T) {
	at := 0
	for _, x := range cells {
		matrix[at] = float64(x)
		at += stride
	}
}
