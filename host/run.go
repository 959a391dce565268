package host

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// format returns the name of the output's format, or "" if nothing gives one.
func (j *job) format() string {
	return strings.ToLower(cmp.Or(j.spec.Format, strings.TrimPrefix(filepath.Ext(j.spec.Out), ".")))
}

func (h *Host) createOutput(ctx context.Context, j *job) (err error) {
	key := j.key + ".out"
	switch {
	case j.op.produce == nil:
		if isStdout(j.spec.Out) {
			key = j.key + ".format"
		}
		j.out, err = h.createStages(ctx, j)
		return report.Blame(key, err)
	case j.op.formats != nil && (isStdout(j.spec.Out) || !slices.Contains(j.op.formats, j.format())):
		return report.Invalid(key, "%s needs a file that ends in .%s", j.spec.Op, strings.Join(j.op.formats, " or ."))
	case isStdout(j.spec.Out):
		return report.Invalid(key, "a file to write is required")
	case j.op.formats == nil && write.IsFormat(j.format()):
		return report.Invalid(key, "a saved oracle is not a table: name it .geo, and not .%s", j.format())
	}
	if j.file, err = atomicfile.Create(j.spec.Out); err != nil {
		return report.Invalid(key, "cannot %w", err)
	}
	return nil
}

func (j *job) abortOutput() {
	if j.file != nil {
		j.file.Abort()
	} else {
		j.out.Abort()
	}
}

// runJob fills a prepared job's output, and commits it.
func (h *Host) runJob(ctx context.Context, j *job) error {
	clock := &h.clock
	if j.file != nil {
		defer clock.Start(j.spec.Op)()
		if err := j.op.produce(h, ctx, j, j.file); err != nil {
			return report.Blame(j.key, err)
		}
		return report.Blame(j.key, j.file.Commit())
	}
	began := time.Now()
	sdk.Progress(ctx, j.spec.Op, 0, j.queries.total)
	err := j.answer(ctx)
	if err == nil && j.audit != nil && j.audit.Checked() == 0 {
		sdk.Notef(ctx, "nothing was verified: %s asked its oracle no queries", j.spec.Op)
	} else if err == nil && j.audit != nil {
		sdk.Notef(ctx, verifiedNote, j.audit.Checked())
	}
	clock.Add("run "+j.spec.Op, time.Since(began)-j.writing)
	if err == nil {
		err = j.timeWriting(ctx, j.out.Commit)
	}
	clock.Add("write "+j.spec.Op, j.writing)
	if j.result == nil && isStdout(j.spec.Out) && errors.Is(err, io.ErrClosedPipe) {
		return nil
	}
	return report.Blame(j.key, err)
}

func (j *job) answer(ctx context.Context) error {
	req := sdk.RunRequest{Params: j.params, Inputs: j.oracles}
	emit := func(table sdk.Table) error {
		j.lacked = keysLackedBy(table)
		return j.timeWriting(ctx, func() error {
			return j.out.Write(j.kept.appendTo(j.neighbors.appendTo(table, "neighbor", "neighbor_"), "id", ""))
		})
	}
	if !j.op.Queries {
		return j.op.Run(ctx, req, emit)
	}
	if j.op.summarize != nil {
		return j.op.summarize(ctx, j, emit)
	}
	labels := labeller{op: j.spec.Op}
	return j.eachWindow(ctx, func(progress *windowProgress, queries sdk.Queries, w window) error {
		req := req // The window must not outlive this call.
		req.Queries = queries
		if j.radiusCol() != "" {
			req.Params = maps.Clone(req.Params)
			req.Params[radiusColumn.Name] = w.Radii
		}
		return j.op.Run(sdk.WithReporter(ctx, progress), req, func(table sdk.Table) error {
			labelled, err := labels.apply(table, w)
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

// eachWindow visits the job's queries, a window at a time, with the reporter of that window's progress.
func (j *job) eachWindow(ctx context.Context, visit func(*windowProgress, sdk.Queries, window) error) error {
	var done int64
	return j.queries.each(ctx, func(w window) error {
		progress := &windowProgress{parent: ctx, stage: j.spec.Op, before: done, size: int64(w.Len()), total: j.queries.total}
		done += progress.size
		return visit(progress, w.queries(j.excludeSelf), w)
	})
}

func (j *job) timeWriting(ctx context.Context, write func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	began := time.Now()
	err := write()
	j.writing += time.Since(began)
	return err
}
