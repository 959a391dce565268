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
	"github.com/geohost/geohost/sdk"
)

// Filter applies a condition to one stream of tables, which all have the same columns.
type Filter struct {
	// DecimalComma tells that numbers in text columns are written as 1,5.
	DecimalComma bool

	source    string
	condition term
	// sieve gives the same verdicts as condition, for many rows at once.
	sieve   sieve
	columns []*column
	// The sieve is made from these: the nodes that are columns, those that are an "and" or
	// an "or", and the terms of those that are taken as truth values.
	columnAt  map[ast.Node]*column
	junctions map[ast.Node]junction
	tests     map[ast.Node]term
	// statistics are in an order in which each depends only on those before it.
	statistics []*statistic
	// shared holds the terms of the nodes that have several parents.
	shared map[ast.Node]term
	// patternSize is the sum of the sizes of the patterns compiled so far.
	patternSize int

	// tables counts the tables that have been bound.
	tables int
	// row is the latest that a sieve gave to a term.
	row         int
	interrupted atomic.Bool

	// waiting holds the tables until the statistics are known.
	waiting    tables.Spool
	seen, kept int64
	marks      []bool
	chosen     []int
	// grouped tells that each waiting table ends with a column of groups. groups holds that of the one being replayed.
	grouped bool
	groups  sdk.Ints
}

func newFilter(source string) *Filter {
	return &Filter{
		source: source, shared: map[ast.Node]term{},
		columnAt: map[ast.Node]*column{}, junctions: map[ast.Node]junction{}, tests: map[ast.Node]term{},
	}
}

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
	f.sieve = f.sieveFor(tree.Node, true)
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

// Columns returns the names of the columns that the condition uses, each once.
func (f *Filter) Columns() (names []string) {
	for _, c := range f.columns {
		if !slices.Contains(names, c.name) {
			names = append(names, c.name)
		}
	}
	return names
}

// HasStatistics reports whether the condition needs all the rows before it can judge one.
func (f *Filter) HasStatistics() bool { return len(f.statistics) > 0 }

// CheckColumns returns an error if the condition uses a column that is not among names.
func (f *Filter) CheckColumns(names []string) error {
	for _, c := range f.columns {
		if !slices.Contains(names, c.name) {
			distinct := slices.Compact(slices.Sorted(slices.Values(names)))
			return params.Unknown("column", formula.Abridge(c.name), distinct)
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
	if err := f.Settle(ctx, f.waiting.Each); err != nil {
		return err
	}
	return f.replay(ctx, f.waiting.Each, func(table sdk.Table) error { return f.choose(ctx, table, emit) })
}

// Pass visits all the tables of a stream.
type Pass func(ctx context.Context, visit func(sdk.Table) error) error

// Settle computes the statistics, with one pass for each distinct argument.
func (f *Filter) Settle(ctx context.Context, pass Pass) error {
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
			if err := f.collect(ctx, pass, s.argument, samples[key]); err != nil {
				return err
			}
		}
		if err := s.compute(ctx, samples[key]); err != nil {
			return f.blame(s, err)
		}
	}
	return nil
}

// Sift unmarks the rows of a table that fail. It tests only those that are marked, and any statistics
// must have been settled. If a cell is of the wrong kind, it returns that row with the error.
func (f *Filter) Sift(ctx context.Context, table sdk.Table, marks []bool) (row int, err error) {
	if err := f.bind(table); err != nil {
		return 0, err
	}
	f.seen += countMarked(marks)
	err = f.guard(ctx, func() {
		for first := 0; first < len(marks); first += sieveRows {
			f.sieve(first, marks[first:min(first+sieveRows, len(marks))])
		}
	})
	f.kept += countMarked(marks)
	return f.row, err
}

func countMarked(marks []bool) (count int64) {
	for _, marked := range marks {
		count += int64(bit(marked))
	}
	return count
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
		c.Column = table[slices.Index(names, c.name)]
	}
	f.tables++
	return nil
}

func (f *Filter) replay(ctx context.Context, pass Pass, visit func(sdk.Table) error) error {
	return pass(ctx, func(table sdk.Table) error {
		if last := len(table) - 1; f.grouped {
			table, f.groups = table[:last], table[last].Cells.(sdk.Ints)
		}
		if err := f.bind(table); err != nil {
			return err
		}
		return visit(table)
	})
}

// collect adds the argument's value in each row of a pass to a sample.
func (f *Filter) collect(ctx context.Context, pass Pass, argument term, into *sample) error {
	var values []float64
	return f.replay(ctx, pass, func(table sdk.Table) error {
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

// choose emits the rows of a table that pass.
func (f *Filter) choose(ctx context.Context, table sdk.Table, emit func(sdk.Table) error) error {
	f.marks, f.chosen = slices.Grow(f.marks[:0], table.Len())[:table.Len()], f.chosen[:0]
	for row := range f.marks {
		f.marks[row] = true
	}
	if _, err := f.Sift(ctx, table, f.marks); err != nil {
		return err
	}
	for row, passes := range f.marks {
		if passes {
			f.chosen = append(f.chosen, row)
		}
	}
	if len(f.chosen) == table.Len() {
		return emit(table)
	}
	return emit(tables.Take(table, f.chosen))
}
