package tree

import (
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// maxLowValues bounds the copy that [LowRows] is, at 2 MiB.
const maxLowValues = 1 << 18

// LowRows is a copy of the items with the lowest rows, in order of row.
type LowRows struct {
	Leaves kernel.Leaves
	// Positions holds the position of each in the tree.
	Positions []int32
}

// LowRows returns the first items in order of row. The first call copies them.
func (t *Tree) LowRows() *LowRows { return t.lowRows.get(t, (*Tree).copyLowRows) }

func (t *Tree) copyLowRows() *LowRows {
	positions := t.ByRow()[:min(t.size, maxLowValues/t.columnCount())]
	stride := len(positions) + LeafSize + kernel.Slack
	var columns []float64
	for column := range t.columnCount() {
		values := t.column(column)
		for _, position := range positions {
			columns = append(columns, values[position])
		}
		columns = append(columns, slices.Repeat([]float64{t.padding(column)}, stride-len(positions))...)
	}
	return &LowRows{kernel.Leaves{Columns: columns, Stride: stride}, positions}
}
