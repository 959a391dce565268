package run

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/output"
	"github.com/geohost/geohost/internal/admit"
	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/sdk"
)

// This file runs an op that needs each group's own oracle once for each group, and joins the tables.

// joinedRows is how many rows of a joined table are emitted at a time.
const joinedRows = 1 << 15

// runFunc runs an op on one group, whose oracles the request holds.
type runFunc func(ctx context.Context, g int, req sdk.RunRequest, emit func(sdk.Table) error) error

// runEach returns the table of each group for which asked is true. That of a group which is too small for k is nil.
func (s *grouped) runEach(ctx context.Context, req sdk.RunRequest, asked func(g int) bool, run runFunc) ([]sdk.Table, error) {
	results := make([]sdk.Table, s.Keys.Count())
	err := s.CallEach(ctx, func(ctx context.Context, g int) (err error) {
		if !asked(g) {
			return nil
		}
		part := req
		if part.Inputs, err = s.inputs(ctx, g); err == nil {
			err = run(ctx, g, part, func(table sdk.Table) (err error) {
				if err = tables.Check(table); err == nil {
					results[g], err = tables.Append(results[g], table)
				}
				return err
			})
		}
		if errors.Is(err, sdk.ErrRank) && !hasImpossibleRank(req.Params) {
			results[g], s.small[g] = nil, true
			return nil
		}
		return err
	})
	if at := slices.IndexFunc(results, func(t sdk.Table) bool { return t != nil }); at >= 0 && s.header == nil {
		s.header = tables.Take(results[at], []int{})
	}
	return results, err
}

// hasImpossibleRank reports whether the parameter k would be out of range for a set of any size.
func hasImpossibleRank(p sdk.Params) bool {
	isImpossible := func(k float64) bool { return !(k > 0) || math.IsInf(k, 1) }
	switch k := p["k"].(type) {
	case int64:
		return k < 1
	case float64:
		return isImpossible(k)
	case []float64:
		return slices.ContainsFunc(k, isImpossible)
	}
	return false
}

// runForQueries runs an algorithm on each group's queries. One that it could not answer gets a row of absent values.
func (s *grouped) runForQueries(ctx context.Context, op ops.Streaming, req sdk.RunRequest, emit func(sdk.Table) error) error {
	b, err := s.Divide(req.Queries)
	if err != nil {
		return err
	}
	if err := s.startAudits(ctx, b.Partition); err != nil {
		return err
	}
	answer := func(ctx context.Context, g int, req sdk.RunRequest, emit func(sdk.Table) error) error {
		req.Params = paramsOfGroup(s.job.Takes.Params, req.Params, s.Groups, g, b.Positions(g))
		check := admit.TableCheck{Indexed: true, Queries: int64(req.Queries.Len())}
		return op.Run(ctx, req, func(table sdk.Table) error {
			if err := check.Next(table); err != nil {
				return fmt.Errorf("%s is at fault: %w", s.job.Spec.Op, err)
			}
			return emit(table)
		})
	}
	run := func(ctx context.Context, g int, req sdk.RunRequest, emit func(sdk.Table) error) error {
		req.Queries = b.Queries(g)
		return answer(ctx, g, req, emit)
	}
	results, err := s.runEach(ctx, req, func(g int) bool { return len(b.Positions(g)) > 0 }, run)
	if err != nil {
		return err
	}
	if s.header == nil {
		sample := func(ctx context.Context, g int, req sdk.RunRequest, emit func(sdk.Table) error) error {
			req.Queries = withoutExclusions(b.Queries(g))
			return answer(ctx, g, req, emit)
		}
		if err := s.findHeader(ctx, req, sample); err != nil {
			return err
		}
	}
	if s.header == nil {
		s.header = sdk.Table{{Name: ops.QueryColumn, Cells: sdk.Ints{}}}
	}
	var unanswered sdk.Ints
	for query, g := range b.At {
		if g == group.None || results[g] == nil && s.small[g] {
			unanswered = append(unanswered, int64(query))
		}
	}
	for g, table := range results {
		queries, _ := tables.Ints(table, ops.QueryColumn)
		for i, query := range queries {
			queries[i] = int64(b.Positions(g)[query])
		}
	}
	joined, _, err := s.join(append(results, absentRows(s.header, unanswered)))
	if err != nil {
		return err
	}
	return inOrderOfFirstColumn(joined, func(table sdk.Table, _ []int32) error { return emit(table) })
}

// run runs an op that takes no queries, or that sums over them.
func (s *grouped) run(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	switch op := s.job.Op.(type) {
	case ops.Pairs:
		return s.sumPairs(ctx, op, req, emit)
	case ops.Verify:
		return s.runForSets(ctx, req, func(ctx context.Context, g int, req sdk.RunRequest, emit func(sdk.Table) error) error {
			return op.Run(ctx, s.referenceOf(g), req, emit)
		}, emit)
	case ops.Streaming:
		return s.runForSets(ctx, req, func(ctx context.Context, g int, req sdk.RunRequest, emit func(sdk.Table) error) error {
			req.Params = paramsOfGroup(s.job.Takes.Params, req.Params, s.Groups, g, nil)
			return op.Run(ctx, req, emit)
		}, emit)
	}
	panic("no way to run " + s.job.Spec.Op)
}

// runForSets runs an op that takes no queries. Results by id come in order of row, and others group by group.
func (s *grouped) runForSets(ctx context.Context, req sdk.RunRequest, run runFunc, emit func(sdk.Table) error) error {
	if err := s.startAudits(ctx, s.Partition); err != nil {
		return err
	}
	results, err := s.runEach(ctx, req, func(int) bool { return true }, run)
	if err != nil {
		return err
	}
	if s.header == nil {
		if err := s.findHeader(ctx, req, run); err != nil || s.header == nil {
			return err
		}
	}
	byID := output.IsByID(s.header)
	clusters := &s.job.totals.clusters
	for g := range results {
		results[g] = clusters.Apply(results[g])
		clusters.NextGroup()
		if byID && s.small[g] {
			results[g] = absentRows(s.header, s.Rows(g))
		}
	}
	joined, groupAt, err := s.join(results)
	switch {
	case err != nil:
		return err
	case !byID:
		return s.emitSummary(joined, groupAt, emit)
	}
	return inOrderOfFirstColumn(joined, func(table sdk.Table, positions []int32) error {
		s.job.TableGroups = group.Gather(groupAt, positions, 1)
		return emit(table)
	})
}

// join makes one table of several, which it frees, and says from which each row came.
func (s *grouped) join(parts []sdk.Table) (joined sdk.Table, partAt []int32, err error) {
	rows := 0
	for _, part := range parts {
		rows += part.Len()
	}
	joined, partAt = withRoomFor(s.header, rows), make([]int32, 0, rows)
	for i, part := range parts {
		if part == nil {
			continue
		}
		if joined, err = tables.Append(joined, part); err != nil {
			return nil, nil, fmt.Errorf("%s gives different columns for different groups: %w", s.job.Spec.Op, err)
		}
		partAt, parts[i] = append(partAt, slices.Repeat([]int32{int32(i)}, part.Len())...), nil
	}
	return joined, partAt, nil
}

// withRoomFor returns a table of the header's columns without rows, whose numbers take so many rows without being copied.
func withRoomFor(header sdk.Table, rows int) sdk.Table {
	table := tables.Take(header, []int{})
	for i := range table {
		switch table[i].Cells.(type) {
		case sdk.Floats:
			table[i].Cells = sdk.Floats(bulk.Make[float64](rows)[:0])
		case sdk.Ints:
			table[i].Cells = sdk.Ints(bulk.Make[int64](rows)[:0])
		}
	}
	return table
}

// absentRows returns a table with the header's columns, of which the first holds the numbers and all others are absent.
func absentRows(header sdk.Table, numbers sdk.Ints) sdk.Table {
	if len(numbers) == 0 {
		return nil
	}
	table, n := slices.Clone(header), len(numbers)
	for i := range table {
		switch table[i].Cells.(type) {
		case sdk.Floats:
			table[i].Cells = sdk.Floats(slices.Repeat([]float64{math.NaN()}, n))
		case sdk.Ints:
			// No row has this number, so no row's columns are joined to it.
			table[i].Cells = sdk.Ints(slices.Repeat([]int64{sdk.NoRow}, n))
		case sdk.Bools:
			table[i].Cells = make(sdk.Bools, n)
		case sdk.Strings:
			table[i].Cells = make(sdk.Strings, n)
		}
		table[i].Absent = slices.Repeat([]bool{true}, n)
	}
	table[0].Cells, table[0].Absent = numbers, nil
	return table
}

// inOrderOfFirstColumn visits a table's rows in pieces, stably sorted by its whole numbers, with the positions that they had.
func inOrderOfFirstColumn(table sdk.Table, visit func(piece sdk.Table, positions []int32) error) error {
	order := stableOrder(table[0].Cells.(sdk.Ints))
	return tables.InPieces(len(order), joinedRows, func(from, to int) error {
		return visit(tables.Take(table, order[from:to]), order[from:to])
	})
}

// stableOrder is [tables.Order], but counts the keys instead of comparing them where they are dense, as row numbers mostly are.
func stableOrder(keys []int64) []int32 {
	const maxSpanPerKey = 8
	narrow := make([]int32, len(keys))
	if len(keys) > 0 && slices.Min(keys) >= 0 && slices.Max(keys) < min(maxSpanPerKey*int64(len(keys)), sdk.MaxRows) {
		for i, key := range keys {
			narrow[i] = int32(key)
		}
		return group.Split(narrow, int(slices.Max(keys))+1).Order()
	}
	for i, at := range tables.Order(keys) {
		narrow[i] = int32(at)
	}
	return narrow
}
