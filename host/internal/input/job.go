package input

import (
	"context"
	"slices"

	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// Job is a planned job with all that it reads. The fields after Store are set once its oracles are open.
type Job struct {
	*plan.Job
	Store *Store

	// Oracles are the job's inputs.
	Oracles []sdk.Oracle
	// Owner is the open oracle that holds the rows: [plan.Job.Own], or else the [plan.Oracle.Origin] of the first input.
	Owner sdk.Oracle
	// Layout is what the columns of separate queries are matched against. It is nil for a job without oracles.
	Layout *read.Layout
	// NeighborText and RowText hold the source's kept columns, for results that name its rows as neighbours and by id.
	NeighborText, RowText Text
	// Stream gives the queries, if the job has any.
	Stream Queries
	// Grouping is nil unless the oracles have groups. TableGroups then holds the group of each row
	// of the table that is being written, or [group.None], if the job has a condition.
	Grouping    *Grouping
	TableGroups []int32
	// GroupsBefore counts the groups of earlier [Sections], which a condition must tell from these.
	GroupsBefore int64
}

// LoadText sets NeighborText and RowText, if the job's source keeps any columns.
func (j *Job) LoadText(ctx context.Context, sources *Sources) error {
	if spec := plan.SpecOf(j.Source()); len(spec.Keep)+len(spec.KeepNeighbor) == 0 {
		return nil
	}
	src, err := sources.Get(ctx, j.Source())
	if err == nil {
		j.NeighborText, j.RowText = src.neighborText, src.keptText()
	}
	return err
}

// OpenQueries sets Stream, if the job has queries.
func (j *Job) OpenQueries(ctx context.Context, sources *Sources) (err error) {
	switch {
	case j.Own != nil:
		j.Stream, err = ownQueries(ctx, j, sources)
	case plan.HasColumns(j.Queries):
		j.Stream = j.fileQueries(j.Queries, j.queryOptions(j.Queries))
	case j.Queries != nil:
		j.Stream, err = j.inlineQueries(ctx)
	}
	return err
}

// inlineQueries returns queries that are given in place, converted as their source's coordinates were.
func (j *Job) inlineQueries(ctx context.Context) (_ Queries, err error) {
	src, key := inlineSource(j.Queries.Spec()), j.Queries.Key()
	rows := &src.rows
	if n := rows.Points.Len(); rows.Weights != nil && len(rows.Weights) != n || rows.Rows != nil && len(rows.Rows) != n {
		return Queries{}, report.Invalid(key, "%d points have %d weights and %d rows", n, len(rows.Weights), len(rows.Rows))
	}
	if j.Layout == nil {
		return heldQueries(src), nil
	}
	for _, warning := range j.Layout.DoubtBarePoints() {
		report.Warnf(ctx, "%s", warning)
	}
	if j.Layout.EarthCentred() {
		if rows.Points, err = read.EarthCentred(rows.Points); err != nil {
			return Queries{}, report.Blame(key+".points", err)
		}
	}
	if lengths := j.Layout.Lengths; lengths.ScalesHeights() {
		rows.Points.Coords = slices.Clone(rows.Points.Coords)
		lengths.ScaleHeights(rows.Points)
	}
	// A field request holds nothing but queries, so this checks only the points.
	err = sdk.FieldRequest{Queries: sdk.Queries{Points: rows.Points}}.Check(j.Oracles[0].Info())
	return heldQueries(src), report.Blame(key+".points", err)
}

// queryOptions says how to read d as the job's queries, with the weights and radii that the job needs.
func (j *Job) queryOptions(d plan.Data) read.Options {
	options := j.Store.Options(d)
	if j.Layout != nil {
		options.Like, options.By = j.Layout, j.QueryGroupColumns()
		options.RadiusCol, options.RadiiOfQueries = j.RadiusCol, true
		options.WeighQueries = j.WeighsQueries()
	}
	return options
}

// SubjectOptions says how to read the job's subject again, just as the job read it.
func (j *Job) SubjectOptions() read.Options {
	if j.HasSeparateQueries() {
		return j.queryOptions(j.Subject())
	}
	return j.Store.sourceOptions(j.Subject())
}
