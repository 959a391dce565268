package write

import (
	"math"
	"slices"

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
	given := t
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
	mayRound := slices.ContainsFunc(given, func(column sdk.Column) bool {
		_, typed := column.Cells.(decode.Cells)
		return typed
	})
	step := len(n.block) / n.width
	for from := 0; from < t.Len(); from += step {
		to := min(from+step, t.Len())
		block := n.block[:(to-from)*n.width]
		mayRound = fillMatrix(block, t, from, to) || mayRound
		if _, err := n.out.Write(bulk.Bytes(bulk.LittleEndian(block))); err != nil {
			return err
		}
	}
	for _, column := range given {
		if mayRound && roundsInFloat64(column) {
			n.rounded.add(column.Name)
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

// fillMatrix stores the rows [from, to) of t in matrix, in row-major order. It reports whether it may have rounded an integer.
func fillMatrix(matrix []float64, t sdk.Table, from, to int) (mayRound bool) {
	width := len(t)
	for i, column := range t {
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			scatterFloats(matrix[i:], width, cells[from:to])
		case sdk.Ints:
			mayRound = scatterInts(matrix[i:], width, cells[from:to]) || mayRound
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
	return mayRound
}

// scatterFloats stores cells a stride apart. Inlined, its loop would keep its variables on the stack.
//
//go:noinline
func scatterFloats(matrix []float64, stride int, cells []float64) {
	at := 0
	for _, x := range cells {
		matrix[at] = x
		at += stride
	}
}

// scatterInts is [scatterFloats] for integers. It reports whether any is outside [-2^53, 2^53), where a float64 holds them all.
//
//go:noinline
func scatterInts(matrix []float64, stride int, cells []int64) (wide bool) {
	const limit = 1 << 53
	at, bits := 0, uint64(0)
	for _, x := range cells {
		matrix[at] = float64(x)
		bits |= uint64(x + limit)
		at += stride
	}
	return bits >= 2*limit
}
