package run

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/output"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/plot"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

// task runs a job's op and writes the result to an output that has already been created.
type task interface {
	// run runs the op of the prepared job, and commits the output.
	run(ctx context.Context) error
	// abort removes the output, unless it was committed.
	abort()
}

// fileTask is the task of an [ops.File].
type fileTask struct {
	job    *job
	file   *atomicfile.File
	runner *Runner
}

func (t *fileTask) abort() { t.file.Abort() }

func (t *fileTask) run(ctx context.Context) (err error) {
	j := t.job
	defer t.runner.Clock.Start(j.Spec.Op)()
	switch op := j.Op.(type) {
	case ops.Save:
		err = op.Write(ctx, t.file, j.Inputs[0].Kind, j.Oracles[0])
	case ops.Plot:
		req := plot.Request{Params: j.params, Oracle: j.Oracles[0], Origin: j.Owner}
		if j.Queries != nil {
			req.Queries, err = allPoints(ctx, j.Stream)
		}
		if err == nil {
			err = op.Write(ctx, t.file, j.Format(), req, t.runner.Plugins)
		}
	default:
		panic("no way to run " + j.Spec.Op)
	}
	if err != nil {
		return err
	}
	return t.file.Commit()
}

func allPoints(ctx context.Context, queries input.Queries) (all sdk.Points, err error) {
	err = queries.Each(ctx, func(w input.Window) error {
		all = sdk.Points{Dim: w.Points.Dim, Coords: append(all.Coords, w.Points.Coords...)}
		return nil
	})
	return all, err
}

// tableTask is the task of an [ops.Table].
type tableTask struct {
	job   *job
	out   output.Stage
	clock *report.Clock
	// writing is the time spent in the output's stages.
	writing time.Duration
}

func (t *tableTask) abort() { t.out.Abort() }

func (t *tableTask) run(ctx context.Context) error {
	j := t.job
	var checked int64
	var answering time.Duration
	err := j.eachSection(ctx, func(ctx context.Context) error {
		began := time.Now()
		defer func() { answering += time.Since(began) }()
		sdk.Progress(ctx, j.Spec.Op, 0, j.Stream.Total)
		if err := t.answer(ctx); err != nil {
			return err
		}
		if j.Spec.Verify > 0 {
			checked += j.checked()
		}
		if j.groups != nil {
			j.totals.add(j.groups)
			j.GroupsBefore += int64(j.groups.Keys.Count()) + 1 // The queries in no group count as one more.
		}
		return nil
	})
	switch {
	case err != nil || j.Spec.Verify == 0:
	case checked == 0:
		sdk.Notef(ctx, "nothing was verified: %s asked its oracle no queries", j.Spec.Op)
	default:
		ops.NoteVerified(ctx, checked)
	}
	if err == nil {
		j.totals.note(ctx)
	}
	t.clock.Add("run "+j.Spec.Op, answering-t.writing)
	if err == nil {
		err = t.timeWriting(ctx, t.out.Commit)
	}
	t.clock.Add("write "+j.Spec.Op, t.writing)
	if len(j.Feeds) == 0 && plan.IsStdout(j.Spec.Out) && errors.Is(err, io.ErrClosedPipe) {
		return nil // The reader of standard output has seen all that it wants.
	}
	return err
}

// answer runs the op, and writes its tables.
func (t *tableTask) answer(ctx context.Context) error {
	j := t.job
	req := sdk.RunRequest{Params: j.params, Inputs: j.Oracles}
	emit := func(table sdk.Table) error {
		j.lacksNeighbors, j.lacksIDs = lacksRowNumbers(table, ops.NeighborColumn), lacksRowNumbers(table, ops.IDColumn)
		return t.timeWriting(ctx, func() error { return t.out.Write(table) })
	}
	if op, ok := j.Op.(ops.Streaming); ok && j.Takes.Queries {
		return t.answerWindows(ctx, op, req, emit)
	}
	if j.groups != nil {
		return j.groups.run(ctx, req, emit)
	}
	switch op := j.Op.(type) {
	case ops.Streaming:
		return op.Run(ctx, req, emit)
	case ops.Verify:
		return op.Run(ctx, j.reference, req, emit)
	case ops.Pairs:
		sum := op.Start(req)
		err := t.eachWindow(ctx, func(ctx context.Context, w input.Window, progress *windowProgress) error {
			return sum.Add(ctx, w.Queries(j.ExcludeSelf), w.Weights, progress.reach)
		})
		if err != nil {
			return err
		}
		return sum.Finish(ctx, emit)
	}
	panic("no way to run " + j.Spec.Op)
}

// answerWindows runs an op on each window of the job's queries.
func (t *tableTask) answerWindows(ctx context.Context, op ops.Streaming, req sdk.RunRequest, emit func(sdk.Table) error) error {
	j := t.job
	if j.groups == nil { // Each group has source columns of its own.
		var release func() error
		ctx, release = wire.KeepSourceColumns(ctx)
		defer func() { _ = release() }() // If the plugin has failed, so has a window.
	}
	labeller := output.Labeller{Op: j.Spec.Op}
	return t.eachWindow(ctx, func(ctx context.Context, w input.Window, progress *windowProgress) (err error) {
		req := req // A copy, so that the window is freed after this call.
		if req.Params, err = j.ParamsFor(req.Params, w); err != nil {
			return err
		}
		req.Queries = w.Queries(j.ExcludeSelf)
		if j.RadiusCol != "" {
			req.Params[ops.RadiusColumn] = w.Radii
		}
		return j.runWindow(ctx, op, req, w, func(table sdk.Table) error {
			labelled, err := labeller.Apply(table, w)
			if err != nil {
				return err
			}
			if n := table.Len(); n > 0 {
				progress.reach(table[0].Cells.(sdk.Ints)[n-1] + 1)
			}
			return emit(labelled)
		})
	})
}

// eachWindow visits the job's queries, with a context whose reporter tracks the progress through each window.
func (t *tableTask) eachWindow(ctx context.Context, visit func(context.Context, input.Window, *windowProgress) error) error {
	var done int64
	return t.job.Stream.Each(ctx, func(w input.Window) error {
		progress := &windowProgress{parent: ctx, stage: t.job.Spec.Op, before: done, size: int64(w.Len()), total: t.job.Stream.Total}
		done += progress.size
		return visit(sdk.WithReporter(ctx, progress), w, progress)
	})
}

func (t *tableTask) timeWriting(ctx context.Context, write func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	began := time.Now()
	err := write()
	t.writing += time.Since(began)
	return err
}
