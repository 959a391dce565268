package run

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/output"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// grouped is the state of a job whose oracles are families. A search asks their router just as it would ask one set.
// Any other op is run for each group, as grouped_ops.go does.
type grouped struct {
	*family
	job *job
	// small marks the groups that proved too small for k, and strays counts the queries that are in no group.
	small  []bool
	strays int64
	// audits holds those of the groups that are verified, once they are chosen. audited routes through them.
	audits  map[int]*laws.Audit
	audited sdk.Oracle
	// header holds the columns of an algorithm's tables, once they are known.
	header sdk.Table
}

// inputs returns the job's oracles for one group.
func (s *grouped) inputs(ctx context.Context, g int) ([]sdk.Oracle, error) {
	if audit := s.audits[g]; audit != nil {
		return []sdk.Oracle{audit}, nil
	}
	return membersOf(ctx, s.job.Oracles, g)
}

// input returns the job's one oracle for a group.
func (s *grouped) input(ctx context.Context, g int) (sdk.Oracle, error) {
	inputs, err := s.inputs(ctx, g)
	if err != nil {
		return nil, err
	}
	return inputs[0], nil
}

// referenceOf returns the rows whose scan gives a group's right answers.
func (s *grouped) referenceOf(g int) scan.Set {
	return scan.Set{Dataset: s.Dataset(s.job.reference.Dataset, g)}
}

// startAudits spreads the answers that the job verifies over the groups that have some of these positions, unless that is done.
func (s *grouped) startAudits(ctx context.Context, asked group.Partition) error {
	samples := s.job.Spec.Verify
	if samples == 0 || len(s.audits) > 0 {
		return nil
	}
	var candidates []int
	for g := range asked.Count() {
		if len(asked.Positions(g)) > 0 {
			candidates = append(candidates, g)
		}
	}
	chosen := min(samples, len(candidates))
	s.audits = map[int]*laws.Audit{}
	for i := range chosen {
		g := candidates[i*len(candidates)/chosen]
		member, err := s.member(ctx, g)
		if errors.Is(err, sdk.ErrRank) {
			continue
		}
		if err != nil {
			return err
		}
		s.audits[g] = &laws.Audit{Judge: laws.Judge{Oracle: member, Set: s.referenceOf(g)}, Samples: (samples + i) / chosen}
	}
	return nil
}

// routerFor returns the oracle that answers a window. A job that is verified is routed here in the host, through its audits.
func (s *grouped) routerFor(ctx context.Context, w input.Window) (sdk.Oracle, error) {
	if s.job.Spec.Verify == 0 {
		return s.router, nil
	}
	if len(s.audits) == 0 {
		if err := s.startAudits(ctx, group.Split(w.Groups, s.Keys.Count())); err != nil {
			return nil, err
		}
		// The members are the family's to close.
		router, err := group.Open(ctx, s.Groups, s.input)
		if err != nil {
			return nil, err
		}
		s.audited = router
	}
	return s.audited, nil
}

// checked returns how many answers were verified.
func (s *grouped) checked() (answers int64) {
	for _, audit := range s.audits {
		answers += audit.Checked()
	}
	return answers
}

// countStrays counts the queries of a window that are in no group.
func (s *grouped) countStrays(w input.Window) {
	for _, g := range w.Groups {
		if g == group.None {
			s.strays++
		}
	}
}

// runWindow runs the job's op on a window of queries. Its tables are as if one set had answered them all.
func (s *grouped) runWindow(ctx context.Context, op ops.Streaming, req sdk.RunRequest, w input.Window, emit func(sdk.Table) error) error {
	s.countStrays(w)
	emit = s.withTableGroups(w, emit)
	if !ops.Is[ops.Search](op) {
		return s.runForQueries(ctx, op, req, emit)
	}
	router, err := s.routerFor(ctx, w)
	if err != nil {
		return err
	}
	req.Inputs = []sdk.Oracle{router}
	switch need := op.Signature().Inputs.Need; {
	case need.Has(sdk.CanKth):
		return op.Run(ctx, req, func(table sdk.Table) error { return emit(s.withAbsentDistances(table, w)) })
	case need.Has(sdk.CanNeighbors):
		s.markShortLists(req.Params.Int("k"), w)
	}
	return op.Run(ctx, req, emit)
}

// withTableGroups returns an emit that first says which group each row of a window's table is in, if the job's condition may ask.
func (s *grouped) withTableGroups(w input.Window, emit func(sdk.Table) error) func(sdk.Table) error {
	if s.job.Spec.Where == "" {
		return emit
	}
	return func(table sdk.Table) error {
		s.job.TableGroups = tables.TakeCells(s.job.TableGroups, w.Groups, table[0].Cells.(sdk.Ints))
		return emit(table)
	}
}

// markShortLists marks the groups that have queries in a window, but fewer than k rows for them to list.
func (s *grouped) markShortLists(k int64, w input.Window) {
	if s.job.ExcludeSelf {
		k++
	}
	for _, g := range w.Groups {
		if g != group.None && int64(len(s.Positions(int(g)))) < k {
			s.small[g] = true
		}
	}
}

// withAbsentDistances makes absent values of the infinite k-th distances that a router gives where there is none.
func (s *grouped) withAbsentDistances(table sdk.Table, w input.Window) sdk.Table {
	distances := table[tables.Index(table, "distance")].Cells.(sdk.Floats)
	if !slices.Contains(distances, math.Inf(1)) {
		return table
	}
	absent := make([]bool, len(distances))
	for i, query := range table[0].Cells.(sdk.Ints) {
		absent[i] = math.IsInf(distances[i], 1)
		if g := w.Groups[query]; absent[i] && g != group.None {
			s.small[g] = true
		}
	}
	table = slices.Clone(table)
	for _, name := range []string{"distance", "lower", "upper"} {
		table[tables.Index(table, name)].Absent = absent
	}
	return table
}

// sumPairs emits the pairs of each group.
func (s *grouped) sumPairs(ctx context.Context, op ops.Pairs, req sdk.RunRequest, emit func(sdk.Table) error) error {
	var sum *ops.PairSum
	err := s.job.Stream.Each(ctx, func(w input.Window) error {
		s.countStrays(w)
		router, err := s.routerFor(ctx, w)
		if err != nil {
			return err
		}
		if sum == nil {
			req.Inputs = []sdk.Oracle{router}
			sum = op.StartGroups(req, s.Keys.Count())
		}
		return sum.AddGroups(ctx, s.Groups, s.input, w.Queries(s.job.ExcludeSelf), w.Weights)
	})
	if err != nil {
		return err
	}
	return sum.Finish(ctx, func(table sdk.Table) error {
		groupAt, radii := make([]int32, table.Len()), table.Len()/s.Keys.Count()
		for i := range groupAt {
			groupAt[i] = int32(i / radii)
		}
		return s.emitSummary(table, groupAt, emit)
	})
}

// emitSummary emits a table that sums up the groups, with the group of each of its rows in front.
func (s *grouped) emitSummary(table sdk.Table, groupAt []int32, emit func(sdk.Table) error) error {
	s.job.TableGroups = groupAt
	if s.job.WritesRows() { // The rows have those columns already.
		return emit(table)
	}
	return emit(output.WithGroupsOfRows(s.Keys.Table(), groupAt, table))
}
