package output

import (
	"context"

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
	// nextFailed is true if the last error came from a later stage, so that the condition is not to blame.
	nextFailed bool
}

func newWhereStage(ctx context.Context, j *input.Job, next Stage) *whereStage {
	f, _ := filter.New(j.Spec.Where) // The planner has checked it.
	f.DecimalComma = plan.SpecOf(j.QueryData()).Decimal == "," || plan.SpecOf(j.Source()).Decimal == ","
	return &whereStage{ctx: ctx, job: j, key: j.Key + ".where", filter: f, next: next}
}

func (s *whereStage) Write(table sdk.Table) error {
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
	defer s.filter.Close()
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
	s.filter.Close()
	s.next.Abort()
}

func (s *whereStage) pass(table sdk.Table) error {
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
