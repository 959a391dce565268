// Package filter keeps the rows of a stream of tables for which a condition holds.
//
// The expr library parses a condition. It is evaluated here, as that library's interpreter has no absent
// values, cannot take one cell both as text and as a number, and boxes every number.
package filter

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"

	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/formula"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Filter applies a condition to one stream of tables, which all have the same columns.
type Filter struct {
	// DecimalComma tells that numbers in text columns are written as 1,5.
	DecimalComma bool

	source    string
	condition term
	columns   []*column
	// statistics are in an order in which each depends only on those before it.
	statistics []*statistic
	// shared holds the terms of the nodes that have several parents.
	shared map[ast.Node]term
	// patternSize is the sum of the sizes of the patterns compiled so far.
	patternSize int

	// tables counts the tables that have been bound.
	tables      int
	interrupted atomic.Bool

	// waiting holds the tables until the statistics are known.
	waiting    tables.Spool
	seen, kept int64
	chosen     []int
	// grouped tells that each waiting table ends with a column of groups. groups holds that of the one being replayed.
	grouped bool
	groups  sdk.Ints
}

func newFilter(source string) *Filter { return &Filter{source: source, shared: map[ast.Node]term{}} }

// New checks a condition as far as is possible without the columns. The caller closes the filter.
func New(condition string) (*Filter, error) {
	if len(condition) > maxLength {
		return nil, fmt.Errorf("the condition is longer than the limit of %d MiB", maxLength>>20)
	}
	tree, err := parser.Parse(condition)
	if err != nil {
		return nil, notACondition(condition, err)
	}
	f := newFilter(condition)
	if f.condition, err = f.compileAs(truth, tree.Node); err != nil {
		return nil, err
	}
	// A row of ones suits every use of a column, so whatever fails on it is the condition's own fault.
	for _, c := range f.columns {
		c.Cells = sdk.Strings{"1"}
	}
	err = f.guard(context.Background(), func() {
		for _, s := range f.statistics {
			s.argument(0)
		}
		f.condition(0)
	})
	return f, err
}

// Columns returns the names of the columns that the condition uses.
func (f *Filter) Columns() []string {
	names := make([]string, len(f.columns))
	for i, c := range f.columns {
		names[i] = c.Name
	}
	return names
}

// CheckColumns returns an error if the condition uses a column that is not among names.
func (f *Filter) CheckColumns(names []string) error {
	for _, c := range f.columns {
		if !slices.Contains(names, c.Name) {
			distinct := slices.Compact(slices.Sorted(slices.Values(names)))
			return setting.Errorf("%w (a column of the data needs %s)", params.Unknown("column", formula.Abridge(c.Name), distinct), setting.Keep)
		}
	}
	return nil
}

// Write emits the rows of a table that pass, or holds them all back if the condition has statistics.
// A table is emitted even if it is left empty.
func (f *Filter) Write(ctx context.Context, table sdk.Table, emit func(sdk.Table) error) error {
	if err := f.bind(table); err != nil {
		return err
	}
	if len(f.statistics) > 0 {
		return f.waiting.Add(table)
	}
	return f.choose(ctx, table, emit)
}

// Flush emits the rows that were held back and pass.
func (f *Filter) Flush(ctx context.Context, emit func(sdk.Table) error) error {
	samples := map[string]*sample{}
	defer func() {
		for _, s := range samples {
			s.values.Close()
		}
	}()
	for _, s := range f.statistics {
		if f.grouped {
			if err := f.computeByGroup(ctx, s); err != nil {
				return err
			}
			continue
		}
		key := s.sampleKey()
		if samples[key] == nil {
			samples[key] = new(sample)
			if err := f.collect(ctx, s.argument, samples[key]); err != nil {
				return err
			}
		}
		if err := s.compute(ctx, samples[key]); err != nil {
			return f.blame(s, err)
		}
	}
	return f.replay(ctx, func(table sdk.Table) error { return f.choose(ctx, table, emit) })
}

// blame names the statistic that could not be computed.
func (f *Filter) blame(s *statistic, err error) error {
	return fmt.Errorf("%s(%s): %w", s.name, f.show(s.of), err)
}

// Counts returns how many rows have been tested, and how many of them passed.
func (f *Filter) Counts() (seen, kept int64) { return f.seen, f.kept }

// Close removes the temporary file, if there is one.
func (f *Filter) Close() { f.waiting.Close() }

// bind points the condition's columns at a table's.
func (f *Filter) bind(table sdk.Table) error {
	names := make([]string, len(table))
	for i := range table {
		names[i] = table[i].Name
	}
	if err := f.CheckColumns(names); err != nil {
		return err
	}
	for _, c := range f.columns {
		c.Column = table[slices.Index(names, c.Name)]
	}
	f.tables++
	return nil
}

func (f *Filter) replay(ctx context.Context, visit func(sdk.Table) error) error {
	return f.waiting.Each(ctx, func(table sdk.Table) error {
		if last := len(table) - 1; f.grouped {
			table, f.groups = table[:last], table[last].Cells.(sdk.Ints)
		}
		if err := f.bind(table); err != nil {
			return err
		}
		return visit(table)
	})
}

// collect adds the argument's value in each waiting row to a sample.
func (f *Filter) collect(ctx context.Context, argument term, into *sample) error {
	var values []float64
	return f.replay(ctx, func(table sdk.Table) error {
		values = values[:0]
		err := f.guard(ctx, func() {
			for row := range table.Len() {
				if v := argument(row); v.kind != absent {
					values = append(values, v.float())
				}
			}
		})
		if err != nil {
			return err
		}
		return into.add(values)
	})
}

// choose emits the rows that pass, of the table that is bound.
func (f *Filter) choose(ctx context.Context, table sdk.Table, emit func(sdk.Table) error) error {
	f.chosen = f.chosen[:0]
	err := f.guard(ctx, func() {
		for row := range table.Len() {
			if f.condition(row).isTrue() {
				f.chosen = append(f.chosen, row)
			}
		}
	})
	if err != nil {
		return err
	}
	f.seen += int64(table.Len())
	f.kept += int64(len(f.chosen))
	if len(f.chosen) == table.Len() {
		return emit(table)
	}
	return emit(tables.Take(table, f.chosen))
}
