package output

import (
	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/sdk"
)

// This file chooses the columns that a job outputs. That is no stage of its own, since each destination
// and the collector need the whole table too: its row numbers, and which of its columns are kept ones.

// outputColumn is a column to output: its position in the job's tables, and its name.
type outputColumn struct {
	at   int
	name string
}

// selectedColumns finds in a table the columns that the job selects.
func selectedColumns(j *plan.Job, table sdk.Table) ([]outputColumn, error) {
	names := make([]string, len(table))
	for at, column := range table {
		names[at] = column.Name
	}
	columns := make([]outputColumn, len(j.Select))
	for i, selected := range j.Select {
		columns[i] = outputColumn{at: selected.Find(names), name: selected.Name}
		if columns[i].at < 0 {
			return nil, j.UnknownSelected(selected, names)
		}
	}
	return columns, nil
}

// selectFrom returns the columns of a table that the job selects, or the table itself if it has no selection.
func selectFrom(j *plan.Job, table sdk.Table) (sdk.Table, error) {
	if j.Select == nil {
		return table, nil
	}
	columns, err := selectedColumns(j, table)
	return takeColumns(table, columns), err
}

// columnsToAdd returns the columns of a table that follow each of the job's rows. Without a
// selection those are all but the ones that were copied from the row, which inRow tells.
func columnsToAdd(j *input.Job, table sdk.Table, inRow func(keptColumn) bool) (columns []outputColumn, err error) {
	if j.Spec.RowsOnly {
		return nil, nil
	}
	if j.Select != nil {
		return selectedColumns(j.Job, table)
	}
	for at, kept := range keptColumns(j, table) {
		if !inRow(kept) {
			columns = append(columns, outputColumn{at, table[at].Name})
		}
	}
	return columns, nil
}

// takeColumns returns those columns of a table, under their new names. They share its memory.
func takeColumns(table sdk.Table, columns []outputColumn) sdk.Table {
	taken := make(sdk.Table, len(columns))
	for i, column := range columns {
		taken[i] = table[column.at]
		taken[i].Name = column.name
	}
	return taken
}
