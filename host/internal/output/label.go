package output

import (
	"fmt"
	"slices"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// Labeller turns a table about one window into a table about all the queries: it
// replaces positions in the window by row numbers, and appends the kept columns.
type Labeller struct {
	// Op names the op, for when its table is at fault.
	Op string

	// These are reused from table to table.
	rows sdk.Ints
	kept []sdk.Strings
}

// Apply returns a table that is valid until the next call.
func (l *Labeller) Apply(table sdk.Table, w input.Window) (sdk.Table, error) {
	var positions sdk.Ints
	ok := len(table) > 0 && table[0].Name == ops.QueryColumn
	if ok {
		positions, ok = table[0].Cells.(sdk.Ints)
	}
	if !ok {
		return nil, fmt.Errorf("%s is at fault: its table does not start with a %q column of whole numbers", l.Op, ops.QueryColumn)
	}
	if i := bulk.IndexOutside(positions, 0, int64(w.Len())); i >= 0 {
		return nil, fmt.Errorf("%s is at fault: it answered query %d of %d", l.Op, positions[i], w.Len())
	}
	labelled := slices.Clone(table)
	labelled[0].Cells = l.rowNumbers(positions, w)

	l.kept = resized(l.kept, len(w.KeptNames))
	for c, name := range w.KeptNames {
		l.kept[c] = tables.TakeCells(l.kept[c], w.Kept[c], positions)
		labelled = append(labelled, sdk.Column{Name: freeName(labelled, name, "query_"), Cells: l.kept[c]})
	}
	return labelled, nil
}

// rowNumbers returns the rows at some positions in a window.
func (l *Labeller) rowNumbers(positions sdk.Ints, w input.Window) sdk.Ints {
	if w.Rows == nil && w.First == 0 {
		return positions
	}
	l.rows = resized(l.rows, len(positions))
	rows, first := l.rows[:len(positions)], w.First
	if w.Rows == nil {
		for i, at := range positions {
			rows[i] = first + at
		}
		return rows
	}
	for i, at := range positions {
		rows[i] = w.Rows[at]
	}
	return rows
}

// freeName adds prefix to name until no column of the table has it.
func freeName(table sdk.Table, name, prefix string) string {
	for tables.Index(table, name) >= 0 {
		name = prefix + name
	}
	return name
}

// resized returns a slice of n elements, in s's memory if that is large enough.
func resized[S ~[]E, E any](s S, n int) S { return slices.Grow(s[:0], n)[:n] }
