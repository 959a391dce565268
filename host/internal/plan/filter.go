package plan

import (
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/filter"
)

// This file plans the conditions on the data's columns: a filter, and a job's condition where it names them.

// NeighborPrefix goes before the name of a column of the source, for its value in the row that is the neighbour.
const NeighborPrefix = "neighbor_"

// SharesRows reports whether two entries are filters of the same rows, with the same numbers and coordinates.
func SharesRows(a, b Data) bool {
	if a == nil || b == nil || a.Spec().Filter == "" && b.Spec().Filter == "" {
		return false
	}
	rowsOf := func(d config.Data) config.Data {
		return config.Data{
			Path: d.Path, Job: d.Job, Items: d.Items, Cols: d.Cols, Drop: d.Drop, InputFormat: d.InputFormat, Frame: d.Frame,
			Delimiter: d.Delimiter, Header: d.Header, Decimal: d.Decimal, Encoding: d.Encoding,
		}
	}
	return a.Spec().Items == b.Spec().Items && reflect.DeepEqual(rowsOf(a.Spec()), rowsOf(b.Spec()))
}

// queriesAreSourceRows reports whether a query's row number is that of the same row in the job's source.
func (j *Job) queriesAreSourceRows() bool {
	return j.Own != nil || SharesRows(j.Queries, j.Source()) && j.Inputs[0].Origin().HoldsPoints()
}

// checkFilters refuses a filter of the job's data that is wrong whatever the data holds.
func checkFilters(j *Job) error {
	for _, d := range j.Needs {
		if d.Spec().Filter == "" {
			continue
		}
		if saved, ok := d.(*Saved); ok {
			return saved.refuseFilter()
		}
		f, err := filter.New(d.Spec().Filter)
		if err != nil {
			return report.Invalid(d.Key()+".filter", "%w", err)
		}
		f.Close()
	}
	return nil
}

func (s *Saved) refuseFilter() error {
	return report.Invalid(s.Key()+".filter", "%s is a saved oracle, which has no columns to filter by; give the data that it was built from", s.Path)
}

// examine returns the columns that a condition names, and whether it has statistics. The planner reports one that is wrong.
func examine(condition string) (columns []string, hasStatistics bool) {
	if condition == "" {
		return nil, false
	}
	f, err := filter.New(condition)
	if err != nil {
		return nil, false
	}
	defer f.Close()
	return f.Columns(), f.HasStatistics()
}

// ConditionsReadAgain reports whether a condition may have d, or another entry on its file, read more than once.
func (g *Graph) ConditionsReadAgain(d Data) bool {
	for _, other := range g.AllData() {
		_, hasStatistics := examine(other.Spec().Filter)
		if other.Label() == d.Label() && hasStatistics || other.Name() != d.Name() && SharesRows(d, other) {
			return true
		}
	}
	for i, spec := range g.Pipeline.Jobs {
		if slices.Contains(g.namesNeeded(spec), d.Name()) && g.whereMayReadRows(i) {
			return true
		}
	}
	return false
}

// whereMayReadRows reports whether the condition of job i may name a column that its result lacks.
func (g *Graph) whereMayReadRows(i int) bool {
	spec := g.Pipeline.Jobs[i]
	names, _ := examine(spec.Where)
	known := g.resultColumns[i]
	if _, isAlgorithm := plugins.Of(spec.Op); !isAlgorithm {
		op, _ := ops.Find(context.Background(), nil, spec.Op) // The host's own ops need no plugin.
		if table, ok := op.(ops.Table); ok {
			known = table.Columns()
		}
	}
	return slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(known, name) })
}

// HasRowColumns reports whether the job's result may be about rows that have named columns, which its condition may then use.
func (j *Job) HasRowColumns() bool {
	op, ok := j.Op.(ops.Table)
	if !ok || ops.Is[ops.Pairs](op) {
		return false
	}
	mayHave := func(column string) bool { return op.Columns() == nil || slices.Contains(op.Columns(), column) }
	return HasColumns(j.Subject()) && (j.Takes.Queries || mayHave(ops.IDColumn)) || HasColumns(j.Source()) && mayHave(ops.NeighborColumn)
}

// TestedLater returns the names of the columns that later filters and conditions may test in the rows that the job outputs.
func (j *Job) TestedLater() (names []string) {
	for _, d := range j.Feeds {
		inFilter, _ := examine(d.Spec().Filter)
		names = append(names, inFilter...)
	}
	for _, consumer := range j.consumers {
		inWhere, _ := examine(consumer.Spec.Where)
		for _, name := range inWhere {
			names = append(names, name, strings.TrimPrefix(name, NeighborPrefix))
		}
		if consumer.WritesRows() {
			names = append(names, consumer.TestedLater()...)
		}
	}
	return names
}
