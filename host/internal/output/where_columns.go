package output

import (
	"context"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/formula"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// This file fetches the columns of the data that a job's condition names and its result lacks. They are not output.

// rowJoin adds columns of the rows whose numbers are in one column of a result.
type rowJoin struct {
	*input.RowColumns
	// via is the result's column, and prefix goes before the name of each that is added.
	via, prefix string
	// offered holds the names of the data's columns, and added those by which the condition asks for some.
	offered, added []string
}

// planJoins returns the joins that supply the wanted columns to a result with the given ones. If early is true,
// the job has yet to start, and it returns nothing rather than read a stream or judge a file without a header.
func planJoins(ctx context.Context, j *input.Job, wanted, given []string, early bool) (joins []*rowJoin, err error) {
	wanted = slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return slices.Contains(given, name) })
	if len(wanted) == 0 || early && slices.ContainsFunc([]plan.Data{j.Subject(), j.Source()}, isUnreadableEarly) {
		return nil, nil
	}
	known := slices.Clone(given)
	for _, join := range []*rowJoin{
		{RowColumns: j.SubjectColumns(), via: j.RowColumn()},
		{RowColumns: j.SourceColumns(), via: ops.NeighborColumn, prefix: plan.NeighborPrefix},
	} {
		if join.RowColumns == nil || !slices.Contains(given, join.via) || len(wanted) == 0 {
			continue
		}
		var named bool
		if join.offered, named, err = join.Names(ctx); early && (err != nil || !named) {
			return nil, nil // The job's own reading reports a bad file.
		} else if err != nil {
			return nil, err
		}
		if join.prefix == "" || slices.ContainsFunc(wanted, func(name string) bool { return strings.HasPrefix(name, join.prefix) }) {
			for _, name := range join.offered {
				known = append(known, join.prefix+decode.Printable(name))
			}
		}
		if wanted = slices.DeleteFunc(wanted, join.take); join.added != nil {
			joins = append(joins, join)
		}
	}
	if len(wanted) > 0 {
		slices.Sort(known)
		return nil, report.Invalid(j.Key+".where", "%w", params.Unknown("column", formula.Abridge(wanted[0]), slices.Compact(known)))
	}
	return joins, nil
}

func isUnreadableEarly(d plan.Data) bool {
	return plan.HasColumns(d) && (!plan.IsOnDisk(d) || d.Label() == "-" || atomicfile.IsStream(d.Label()))
}

// take adds the column that a condition means by a name, and reports whether the data has it.
func (join *rowJoin) take(name string) bool {
	column, ok := strings.CutPrefix(name, join.prefix)
	if !ok || !input.HasName(join.offered, column) {
		return false
	}
	join.Add(column)
	join.added = append(join.added, name)
	return true
}

// appendTo returns a table with the join's columns after its own.
func (join *rowJoin) appendTo(ctx context.Context, j *input.Job, table sdk.Table) (sdk.Table, error) {
	rows, ok := tables.Ints(table, join.via)
	if !ok {
		return nil, report.Invalid(j.Key+".where", "%q is a column of the data, but the result's %s holds no row numbers", join.added[0], join.via)
	}
	columns, err := join.At(ctx, rows, table[tables.Index(table, join.via)].Absent)
	for i := range columns {
		columns[i].Name = join.added[i]
	}
	return slices.Concat(table, columns), err
}
