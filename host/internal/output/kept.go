package output

import (
	"slices"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// textJoiner is the stage that adds the kept columns of the source's rows that a table refers to.
type textJoiner struct {
	Stage
	job *input.Job
}

func (s textJoiner) Write(table sdk.Table) error {
	table = joinText(table, ops.NeighborColumn, s.job.NeighborText, "neighbor_")
	return s.Stage.Write(joinText(table, ops.IDColumn, s.job.RowText, ""))
}

// joinText adds the text of the rows whose numbers are in the column key, with prefix before each name.
func joinText(table sdk.Table, key string, text input.Text, prefix string) sdk.Table {
	rows, ok := tables.Ints(table, key)
	if !ok {
		return table
	}
	for c, name := range text.Names {
		cells, absent := make(sdk.Strings, len(rows)), make([]bool, len(rows))
		for i, row := range rows {
			at, found := text.Find(row)
			absent[i] = !found
			if found {
				cells[i] = text.Columns[c][at]
			}
		}
		table = append(slices.Clip(table), sdk.Column{Name: freeName(table, prefix+name, key+"_"), Cells: cells, Absent: absent})
	}
	return table
}

// nullMarker is the stage that turns each [decode.Null] in kept text into an absent value.
type nullMarker struct{ Stage }

func (m nullMarker) Write(table sdk.Table) error {
	marked := slices.Clone(table)
	for i, column := range table {
		if cells, ok := column.Cells.(sdk.Strings); ok && slices.Contains(cells, decode.Null) {
			cells = slices.Clone(cells)
			marked[i].Cells, marked[i].Absent = cells, decode.TakeNulls(cells, slices.Clone(column.Absent))
		}
	}
	return m.Stage.Write(marked)
}

// keptColumn says where a column of a job's tables was copied from. It is zero for one of the op's own.
type keptColumn struct {
	// via is the column that holds the numbers of the rows that it was copied from.
	via      string
	fileType decode.Type
	// namesFiles is true for the column that the reader adds to say which file each row came from.
	namesFiles bool
}

// keptColumns describes each column of a job's table. The kept ones come last: by query, by neighbour, and by id.
func keptColumns(j *input.Job, table sdk.Table) []keptColumn {
	var kept []keptColumn
	add := func(via string, d plan.Data, columns []string) {
		if _, ok := tables.Ints(table, via); !ok || len(columns) == 0 {
			return
		}
		options := j.Store.Options(d)
		for _, column := range columns {
			kept = append(kept, keptColumn{via, options.TypeOf(column), options.NamesFiles(column)})
		}
	}
	if j.Takes.Queries {
		add(ops.QueryColumn, j.QueryData(), plan.SpecOf(j.QueryData()).Keep)
	}
	add(ops.NeighborColumn, j.Source(), j.NeighborText.Names)
	add(ops.IDColumn, j.Source(), j.RowText.Names)
	own := len(table) - len(kept)
	if own < 1 {
		return make([]keptColumn, len(table))
	}
	return append(make([]keptColumn, own), kept...)
}

// withKeptTypes returns a job's table in which kept text has the type that its file gave it.
func withKeptTypes(j *input.Job, table sdk.Table) sdk.Table {
	typed := slices.Clone(table)
	for i, kept := range keptColumns(j, table) {
		if text, ok := table[i].Cells.(sdk.Strings); ok && kept.fileType != decode.Untyped {
			typed[i].Cells = decode.Cells{Strings: text, Type: kept.fileType}
		}
	}
	return typed
}
