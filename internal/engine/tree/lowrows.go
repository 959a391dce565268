package tree

import "github.com/geohost/geohost/internal/engine/kernel"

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
	return &LowRows{t.Copy(positions, t.counts), positions}
}

// Copy returns the items at some positions, with their weights, as leaves of their own.
func (t *Tree) Copy(positions []int32, weights *Weights) kernel.Leaves {
	stride := len(positions) + LeafSize + kernel.Slack
	leaves := kernel.Leaves{Columns: make([]float64, t.columnCount()*stride), Stride: stride}
	for column := range t.columnCount() {
		from, to := t.column(column), leaves.Columns[column*stride:][:stride]
		for i, position := range positions {
			to[i] = from[position]
		}
		for i := len(positions); i < stride; i++ {
			to[i] = t.padding(column)
		}
	}
	if weights.Weighted() {
		leaves.Weights = make([]float64, stride)
		for i, position := range positions {
			leaves.Weights[i] = weights.Of(position)
		}
	}
	return leaves
}
