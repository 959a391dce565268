package output

import (
	"context"
	"slices"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/filter"
	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/sdk"
)

// whereStage is the stage that passes on the rows for which a job's condition holds.
type whereStage struct {
	ctx    context.Context
	key    string
	job    *input.Job
	filter *filter.Filter
	next   Stage
	// joins add the data's columns that the condition needs. They are planned at the first table, after which started is true.
	joins   []*rowJoin
	started bool
	// nextFailed is true if the last error came from a later stage, so that the condition is not to blame.
	nextFailed bool
}

func newWhereStage(ctx context.Context, j *input.Job, next Stage) (*whereStage, error) {
	f, _ := filter.New(j.Spec.Where) // The planner has checked it.
	f.DecimalComma = plan.SpecOf(j.QueryData()).Decimal == "," || plan.SpecOf(j.Source()).Decimal == ","
	s := &whereStage{ctx: ctx, job: j, key: j.Key + ".where", filter: f, next: next}
	if j.ResultColumns == nil {
		return s, nil
	}
	// A misspelt name should not wait for the search.
	if _, err := planJoins(ctx, j, f.Columns(), append(slices.Clip(j.ResultColumns), j.RowColumn()), true); err != nil {
		s.Abort()
		return nil, err
	}
	return s, nil
}

// withRowColumns appends to a table the data's columns that the condition names.
func (s *whereStage) withRowColumns(table sdk.Table) (_ sdk.Table, err error) {
	if !s.started {
		var given []string
		for _, column := range table {
			given = append(given, column.Name)
		}
		s.started = true
		if s.joins, err = planJoins(s.ctx, s.job, s.filter.Columns(), given, false); err != nil {
			return nil, err
		}
	}
	for _, join := range s.joins {
		if table, err = join.appendTo(s.ctx, s.job, table); err != nil {
			return nil, err
		}
	}
	return table, nil
}

func (s *whereStage) close() {
	s.filter.Close()
	for _, join := range s.joins {
		join.Close()
	}
}

func (s *whereStage) Write(table sdk.Table) error {
	table, err := s.withRowColumns(table)
	if err != nil {
		return err
	}
	if s.job.Grouping == nil {
		return s.blame(s.filter.Write(s.ctx, table, s.pass))
	}
	groups := make(sdk.Ints, table.Len())
	for i := range groups {
		groups[i] = s.job.GroupsBefore + int64(s.job.TableGroups[i]-group.None) // The queries in no group count as the first.
	}
	return s.blame(s.filter.WriteGroups(s.ctx, table, groups, s.pass))
}

func (s *whereStage) Commit() error {
	defer s.close()
	if err := s.filter.Flush(s.ctx, s.pass); err != nil {
		return s.blame(err)
	}
	if err := s.next.Commit(); err != nil {
		return err
	}
	seen, kept := s.filter.Counts()
	sdk.Notef(s.ctx, "removed %d of %d rows, and kept %d", seen-kept, seen, kept)
	return nil
}

func (s *whereStage) Abort() {
	s.close()
	s.next.Abort()
}

func (s *whereStage) pass(table sdk.Table) error {
	for _, join := range s.joins {
		table = table[:len(table)-len(join.added)]
	}
	err := s.next.Write(table)
	s.nextFailed = err != nil
	return err
}

func (s *whereStage) blame(err error) error {
	if err == nil || s.nextFailed || s.ctx.Err() != nil {
		return err
	}
	return report.Invalid(s.key, "%w", err)
}
