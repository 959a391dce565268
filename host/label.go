package host

import (
	"fmt"
	"slices"

	"github.com/geohost/geohost/internal/format/tables"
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
		l.kept[c] = tables.TakeCells(l.kept[c], w.Kept[c], positions)
		labelled = append(labelled, sdk.Column{Name: freeName(labelled, name, "query_"), Cells: l.kept[c]})
	}
	return labelled, nil
}

// freeName adds prefix to name until no column of the table has it.
func freeName(table sdk.Table, name, prefix string) string {
	for slices.ContainsFunc(table, func(column sdk.Column) bool { return column.Name == name }) {
		name = prefix + name
	}
	return name
}

// rowText is columns of a source, as text, to look up by row.
type rowText struct {
	// rows ascend, or are nil for 0 to count-1.
	rows    []int64
	count   int
	names   []string
	columns []sdk.Strings
}

// appendTo adds the text of the rows that the table's column key refers to, with prefix before each name.
func (t rowText) appendTo(table sdk.Table, key, prefix string) sdk.Table {
	at := slices.IndexFunc(table, func(column sdk.Column) bool { return column.Name == key })
	if at < 0 {
		return table
	}
	rows, isInts := table[at].Cells.(sdk.Ints)
	for c := 0; isInts && c < len(t.names); c++ {
		cells, absent := make(sdk.Strings, len(rows)), make([]bool, len(rows))
		for i, row := range rows {
			index, found := int(row), row >= 0 && row < int64(t.count)
			if t.rows != nil {
				index, found = slices.BinarySearch(t.rows, row)
			}
			absent[i] = !found
			if found {
				cells[i] = t.columns[c][index]
			}
		}
		table = append(slices.Clip(table), sdk.Column{Name: freeName(table, prefix+t.names[c], key+"_"), Cells: cells, Absent: absent})
	}
	return table
}

// resized returns a slice of n elements, in s's memory if that is large enough.
func resized[S ~[]E, E any](s S, n int) S { return slices.Grow(s[:0], n)[:n] }
