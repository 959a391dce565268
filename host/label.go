package host

import (
	"fmt"
	"slices"

	"github.com/geohost/geohost/sdk"
)

const queryColumn = "query"

// labeller turns a table about one window into a table about the query file: it
// replaces positions in the window by row numbers, and appends the kept columns.
type labeller struct {
	op string

	// These are reused from chunk to chunk.
	rows sdk.Ints
	kept []sdk.Strings
}

// apply returns a table that is valid until the next call.
func (l *labeller) apply(table sdk.Table, w window) (sdk.Table, error) {
	var positions sdk.Ints
	ok := len(table) > 0 && table[0].Name == queryColumn
	if ok {
		positions, ok = table[0].Cells.(sdk.Ints)
	}
	if !ok {
		return nil, fmt.Errorf("%s is at fault: its table does not start with a %q column of whole numbers", l.op, queryColumn)
	}
	size := int64(w.Len())
	l.rows = resized(l.rows, len(positions))
	for i, at := range positions {
		switch {
		case at < 0 || at >= size:
			return nil, fmt.Errorf("%s is at fault: it answered query %d of %d", l.op, at, size)
		case w.Rows == nil:
			l.rows[i] = w.First + at
		default:
			l.rows[i] = w.Rows[at]
		}
	}
	labelled := slices.Clone(table)
	labelled[0].Cells = l.rows

	l.kept = resized(l.kept, len(w.keep))
	for c, name := range w.keep {
		l.kept[c] = resized(l.kept[c], len(positions))
		for i, at := range positions {
			l.kept[c][i] = w.Kept[c][at]
		}
		for slices.ContainsFunc(labelled, func(column sdk.Column) bool { return column.Name == name }) {
			name = "query_" + name
		}
		labelled = append(labelled, sdk.Column{Name: name, Cells: l.kept[c]})
	}
	return labelled, nil
}

// resized returns a slice of n elements, in s's memory if that is large enough.
func resized[S ~[]E, E any](s S, n int) S { return slices.Grow(s[:0], n)[:n] }
