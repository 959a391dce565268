package output

import (
	"context"
	"io"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// Stage takes a job's tables. It is a destination, or passes them on to the next stage.
type Stage interface {
	// Write takes some rows, and keeps no reference to them. The first table may have none.
	Write(sdk.Table) error
	// Commit follows the last table. A stage passes on what it held back, and commits the next one.
	Commit() error
	// Abort leaves nothing behind, here or in later stages. It does nothing after Commit.
	Abort()
}

// Destinations says where the results of jobs that name no file go.
type Destinations struct {
	Stdout io.Writer
	// Tables, unless nil, takes them in place of Stdout, unless the job writes rows and RowTables is false.
	Tables    func(job int, rows sdk.Table) error
	RowTables bool
}

// Create returns the first stage for a job whose op gives a table.
func (d Destinations) Create(ctx context.Context, j *input.Job) (next Stage, err error) {
	next = discard
	if !j.OnlyFeeds() {
		if next, err = d.destination(ctx, j); err != nil {
			return nil, report.Blame(outputKey(j.Job), err)
		}
	}
	if len(j.Feeds) > 0 {
		next = &collector{ctx: ctx, job: j, next: next}
	}
	// Nulls are marked after the condition, so that it sees them as blank cells, just as it would in a text file.
	next = nullMarker{next}
	if j.Spec.Where != "" {
		if next, err = newWhereStage(ctx, j, next); err != nil {
			return nil, err
		}
	}
	if j.Spec.Op == bundled.Thin {
		next = &thinnedCounter{Stage: next, ctx: ctx, job: j}
	}
	return textJoiner{next, j}, nil
}

func (d Destinations) destination(ctx context.Context, j *input.Job) (Stage, error) {
	if d.usesCallback(j.Job) && !j.WritesRows() {
		return callback(func(table sdk.Table) error {
			selected, err := selectFrom(j.Job, table)
			if err != nil {
				return err
			}
			return d.Tables(j.Index, selected)
		}), nil
	}
	file, err := d.createWriter(j.Job)
	if err != nil {
		return nil, err
	}
	if j.Spec.NoFormulaGuard {
		file.DisableFormulaGuard()
	}
	if !j.WritesRows() {
		return tableWriter{file, ctx, j}, nil
	}
	writer := &rowsWriter{ctx: ctx, job: j, file: file}
	if j.Takes.Queries { // Answers come in the order of their queries.
		return writer, nil
	}
	return &rowSorter{ctx: ctx, job: j.Job, next: writer}, nil
}

func (d Destinations) createWriter(j *plan.Job) (*write.Writer, error) {
	if d.usesCallback(j) {
		return write.ToFunction(func(rows sdk.Table) error { return d.Tables(j.Index, rows) }), nil
	}
	return write.Create(j.Spec.Out, j.Spec.Format, d.Stdout)
}

// usesCallback reports whether a job's tables go to the host's caller.
func (d Destinations) usesCallback(j *plan.Job) bool {
	return d.Tables != nil && plan.IsStdout(j.Spec.Out) && (d.RowTables || !j.WritesRows())
}

// outputKey returns the key that is at fault if a job's table cannot be written.
func outputKey(j *plan.Job) string {
	if plan.IsStdout(j.Spec.Out) {
		return j.Key + ".format"
	}
	return j.Key + ".out"
}

// CreateFile starts the output of a job whose op writes a file itself.
func CreateFile(j *plan.Job, op ops.File) (*atomicfile.File, error) {
	if err := op.CheckOutput(j.Format(), !plan.IsStdout(j.Spec.Out)); err != nil {
		return nil, report.Blame(j.Key+".out", err)
	}
	file, err := atomicfile.Create(j.Spec.Out)
	if err != nil {
		return nil, report.Invalid(j.Key+".out", "cannot %w", err)
	}
	return file, nil
}

// callback is the destination that gives each table to a function.
type callback func(sdk.Table) error

var discard = callback(func(sdk.Table) error { return nil })

func (take callback) Write(rows sdk.Table) error { return take(rows) }
func (callback) Commit() error                   { return nil }
func (callback) Abort()                          {}

// tableWriter is the destination that writes a job's tables as they are.
type tableWriter struct {
	*write.Writer
	ctx context.Context
	job *input.Job
}

func (w tableWriter) Write(table sdk.Table) error {
	if w.HasTypes() {
		table = withKeptTypes(w.job, table)
	}
	selected, err := selectFrom(w.job.Job, table)
	if err != nil {
		return err
	}
	return w.Writer.Write(selected)
}

func (w tableWriter) Commit() error { return commitFile(w.ctx, w.Writer) }

// commitFile completes a file, and passes on its notes.
func commitFile(ctx context.Context, file *write.Writer) error {
	if err := file.Commit(); err != nil {
		return err
	}
	for _, note := range file.Notes() {
		sdk.Notef(ctx, "%s", note)
	}
	return nil
}
