package tables

import "slices"

// AbsentAmong returns which cells are absent, or nil if none is.
func AbsentAmong[S ~[]E, E any](cells S, isAbsent func(E) bool) []bool {
	if !slices.ContainsFunc(cells, isAbsent) {
		return nil
	}
	absent := make([]bool, len(cells))
	for i, cell := range cells {
		absent[i] = isAbsent(cell)
	}
	return absent
}
