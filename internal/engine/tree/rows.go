package tree

import (
	"cmp"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
)

// Rows returns the row at each position. The caller must not change it.
func (t *Tree) Rows() []int32 { return t.rows }

// ByRow returns every position, in order of row. The caller must not change it.
func (t *Tree) ByRow() []int32 { return t.byRow.get(t, (*Tree).sortByRow) }

// Position returns the position of a row, or [None].
func (t *Tree) Position(row int64) int32 {
	if row < 0 {
		return None
	}
	byRow := t.ByRow()
	if row < int64(t.size) && t.Row(byRow[row]) == row {
		return byRow[row]
	}
	i, found := slices.BinarySearchFunc(byRow, row, func(position int32, row int64) int { return cmp.Compare(t.Row(position), row) })
	if !found {
		return None
	}
	return byRow[i]
}

// RowSpan returns one more than the highest row.
func (t *Tree) RowSpan() int64 { return t.rowSpan }

func spanOf(rows []int32) int64 { return int64(slices.Max(rows)) + 1 }

func (t *Tree) sortByRow() []int32 {
	byRow := bulk.Make[int32](t.size)
	if t.RowSpan() == int64(t.size) {
		for position, row := range t.rows[:t.size] {
			byRow[row] = int32(position)
		}
		return byRow
	}
	pairs := make([]int64, t.size)
	for position := range pairs {
		pairs[position] = int64(t.rows[position])<<32 | int64(position)
	}
	slices.Sort(pairs)
	for i, pair := range pairs {
		byRow[i] = int32(pair)
	}
	return byRow
}

// HighestRow returns the highest row in a subtree. The first call finds them all.
func (t *Tree) HighestRow(s Subtree) int32 {
	return t.highestRows.get(t, (*Tree).findHighestRows)[s.Level][s.ID]
}

func (t *Tree) findHighestRows() [][]int32 {
	levels := make([][]int32, len(t.levels))
	parts, each := t.rows[:t.size], LeafSize
	for level := range levels {
		for rows := range slices.Chunk(parts, each) {
			levels[level] = append(levels[level], slices.Max(rows))
		}
		parts, each = levels[level], FanOut
	}
	return levels
}
