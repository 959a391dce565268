package lammps

import (
	"slices"
	"strings"
)

// suffixes mark the kinds of position, from the best: lengths come before fractions, and wrapped before unwrapped.
var suffixes = []string{"", "u", "s", "su"}

// fraction is a column that holds a position as a share of the cell's edge along an axis.
type fraction struct{ axis, column int }

func isScaled(name string) bool { return strings.HasPrefix(name[1:], "s") }

// findPosition returns the column of each axis, or nil. It prefers one kind of position for all
// axes to a mixture, and three axes to two, which is all that a 2D simulation may have.
func (h *header) findPosition() []int {
	for _, dim := range []int{3, 2} {
		for _, suffix := range suffixes {
			if columns := h.findAxes(dim, suffix); columns != nil {
				return columns
			}
		}
		if columns := h.findAxes(dim, suffixes...); columns != nil {
			return columns
		}
	}
	return nil
}

// findAxes returns, for each of the first dim axes, the column with the first of the suffixes that it has. It is nil if an axis has none.
func (h *header) findAxes(dim int, suffixes ...string) (columns []int) {
	for _, axis := range axes[:dim] {
		found := slices.IndexFunc(suffixes, func(suffix string) bool { return slices.Contains(h.columns, axis+suffix) })
		if found < 0 {
			return nil
		}
		columns = append(columns, slices.Index(h.columns, axis+suffixes[found]))
	}
	return columns
}

// isTilted reports whether an edge of the cell leaves its axis, so that one length depends on several fractions.
func (h *header) isTilted() bool {
	for edge, steps := range h.cell.Edges {
		for axis, step := range steps {
			if axis != edge && step != 0 {
				return true
			}
		}
	}
	return false
}
