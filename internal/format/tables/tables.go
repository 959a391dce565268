// Package tables works on the rows of an [sdk.Table], whatever the types of its columns. It slices, takes and
// appends rows in memory, holds them in a temporary file with a [Spool], and sorts them there with a [Sorter].
//
// Every operation keeps a column's name, its type and its mask of absent values. Beside the SDK's four types of
// cells, it knows [decode.Cells], which is text together with the type that it had in its file.
package tables

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// Check returns an error unless every column has one cell for each row. The other functions assume that it does.
func Check(table sdk.Table) error {
	for _, column := range table {
		if !hasRows(column, table) {
			return fmt.Errorf("the results' column %q does not have one cell for each row", column.Name)
		}
	}
	return nil
}

// hasRows reports whether a column is as long as its table. Check the first column first, since table.Len needs its cells.
func hasRows(column sdk.Column, table sdk.Table) bool {
	return column.Cells != nil && column.Cells.Len() == table.Len() && (column.Absent == nil || len(column.Absent) == table.Len())
}

// checkSameColumns returns an error unless next has the same columns as table. rows, the count so far, is only for the message.
func checkSameColumns(table sdk.Table, rows int, next sdk.Table) error {
	if !slices.EqualFunc(table, next, func(a, b sdk.Column) bool { return a.Name == b.Name }) {
		return fmt.Errorf("the results' columns changed after %d rows", rows)
	}
	for i, column := range next {
		if !hasRows(column, next) || reflect.TypeOf(column.Cells) != reflect.TypeOf(table[i].Cells) {
			return fmt.Errorf("the results' column %q does not have one cell of its type for each row", column.Name)
		}
	}
	return nil
}

// Index returns the position of the first column of that name, or -1.
func Index(table sdk.Table, name string) int {
	return slices.IndexFunc(table, func(column sdk.Column) bool { return column.Name == name })
}

// Ints returns the first column of that name, and reports whether it exists and holds whole numbers.
func Ints(table sdk.Table, name string) (sdk.Ints, bool) {
	at := Index(table, name)
	if at < 0 {
		return nil, false
	}
	cells, ok := table[at].Cells.(sdk.Ints)
	return cells, ok
}

// Slice returns the rows in [from, to). They share the table's memory.
func Slice(table sdk.Table, from, to int) sdk.Table {
	part := slices.Clone(table)
	for i, column := range table {
		if column.Absent != nil {
			part[i].Absent = column.Absent[from:to]
		}
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			part[i].Cells = cells[from:to]
		case sdk.Ints:
			part[i].Cells = cells[from:to]
		case sdk.Bools:
			part[i].Cells = cells[from:to]
		case sdk.Strings:
			part[i].Cells = cells[from:to]
		case decode.Cells:
			part[i].Cells = decode.Cells{Strings: cells.Strings[from:to], Type: cells.Type}
		}
	}
	return part
}

// Take returns a copy of the rows at those positions, which may repeat and come in any order.
func Take[P int | int32 | int64](table sdk.Table, positions []P) sdk.Table {
	taken := slices.Clone(table)
	for i, column := range table {
		if column.Absent != nil {
			taken[i].Absent = TakeCells(nil, column.Absent, positions)
		}
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			taken[i].Cells = TakeCells(nil, cells, positions)
		case sdk.Ints:
			taken[i].Cells = TakeCells(nil, cells, positions)
		case sdk.Bools:
			taken[i].Cells = TakeCells(nil, cells, positions)
		case sdk.Strings:
			taken[i].Cells = TakeCells(nil, cells, positions)
		case decode.Cells:
			taken[i].Cells = decode.Cells{Strings: TakeCells(nil, cells.Strings, positions), Type: cells.Type}
		}
	}
	return taken
}

// TakeCells is [Take] for one column. It reuses the memory of buffer, which may be nil, and never returns nil.
func TakeCells[S ~[]E, E any, P int | int32 | int64](buffer, cells S, positions []P) S {
	if buffer == nil || cap(buffer) < len(positions) {
		buffer = make(S, len(positions))
	}
	buffer = buffer[:len(positions)]
	for i, at := range positions {
		buffer[i] = cells[at]
	}
	return buffer
}

// Append copies rows to the end of a table and returns it, as the built-in append does. A nil table takes its
// columns from the rows. If the rows have other columns, or are ragged, it returns the table unchanged with an error.
func Append(table, rows sdk.Table) (sdk.Table, error) {
	grown := table
	if table == nil {
		grown = Take(rows, []int{})
	}
	if err := checkSameColumns(grown, table.Len(), rows); err != nil {
		return table, err
	}
	before := table.Len()
	for i, column := range rows {
		held := &grown[i]
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			held.Cells = append(held.Cells.(sdk.Floats), cells...)
		case sdk.Ints:
			held.Cells = append(held.Cells.(sdk.Ints), cells...)
		case sdk.Bools:
			held.Cells = append(held.Cells.(sdk.Bools), cells...)
		case sdk.Strings:
			held.Cells = append(held.Cells.(sdk.Strings), cells...)
		case decode.Cells:
			held.Cells = decode.Cells{Strings: append(held.Cells.(decode.Cells).Strings, cells.Strings...), Type: cells.Type}
		}
		if column.Absent != nil || held.Absent != nil {
			held.Absent = append(held.Absent, make([]bool, held.Cells.Len()-len(held.Absent))...)
			copy(held.Absent[before:], column.Absent)
		}
	}
	return grown, nil
}

// Order returns the positions of keys in ascending order of their values. Equal keys keep their order.
func Order(keys []int64) []int {
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return order
}

// InPieces calls visit on consecutive ranges of at most size that cover 0 to n.
// If n is 0 it visits one empty range, so that an empty result still gets its header.
func InPieces(n, size int, visit func(from, to int) error) error {
	for from := 0; ; from += size {
		to := min(from+size, n)
		if err := visit(from, to); err != nil || to == n {
			return err
		}
	}
}
