package decode

import "github.com/geohost/geohost/sdk"

// Null stands in [Batch.Kept] for a null in a column of text, where an empty cell is a value. It is
// invalid UTF-8, so no real cell can equal it. [TakeNulls] removes it on the way into a table.
const Null = "\xff"

// NullReporter is a [RowSource] whose format tells a null from empty text.
type NullReporter interface {
	// IsNullText reports whether a field holds text, and a null in the current row.
	IsNullText(field int) bool
}

// TakeNulls empties each cell that is [Null], and marks it in absent, which it makes if that is nil.
func TakeNulls(cells sdk.Strings, absent []bool) []bool {
	for row, cell := range cells {
		if cell != Null {
			continue
		}
		if absent == nil {
			absent = make([]bool, len(cells))
		}
		cells[row], absent[row] = "", true
	}
	return absent
}
