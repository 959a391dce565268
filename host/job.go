package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/atomicfile"
	"github.com/geohost/geohost/internal/laws"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/write"
	"github.com/geohost/geohost/sdk"
)

// excludeSelf is the parameter that the host adds to every op that answers queries.
var excludeSelf = sdk.Param{Name: "exclude_self", Type: sdk.BoolParam, Doc: "leave each query's own row out of its answer"}

// job is an entry of the pipeline's jobs that has been checked against its op.
type job struct {
	key  string
	spec config.Job
	kind sdk.AlgorithmKind
	// builtin is zero for a plugin's algorithm.
	builtin     builtin
	params      sdk.Params
	excludeSelf bool
	inputs      []*oracleNode
	// own is the oracle whose rows are the queries, or nil if they come from elsewhere.
	own *oracleNode

	// These are set once the inputs are open.
	oracles []sdk.Oracle
	queries queries
	audit   *laws.Audit
	// neighbors and kept hold the source's text for the columns "neighbor" and "id".
	neighbors, kept rowText

	out *write.Writer
	// file stands in for out where the result is no table, and produce fills it.
	file    *atomicfile.File
	produce func(context.Context, io.Writer) error
	writing time.Duration
}

func inputsOf(spec config.Job) []string {
	if spec.Oracle != "" {
		return []string{spec.Oracle}
	}
	return spec.From
}

func (h *Host) prefetchJob(spec config.Job) {
	if strings.Contains(spec.Op, ".") {
		h.startPlugin(pluginOf(spec.Op))
	}
	h.prefetchOracles(inputsOf(spec), map[string]bool{})
}

// planJob checks job i and its oracles, without opening any.
func (h *Host) planJob(ctx context.Context, i int) (_ *job, err error) {
	j := &job{key: fmt.Sprintf("jobs.%d", i), spec: h.pipeline.Jobs[i]}
	if j.kind, j.builtin, err = h.algorithmKind(ctx, j.spec.Op); err != nil {
		return nil, blame(j.key+".op", err)
	}
	if err := j.bindParams(); err != nil {
		return nil, blame(j.key, err)
	}
	if j.inputs, err = h.planInputs(ctx, j.spec.Op, j.kind.Inputs, inputsOf(j.spec)); err != nil {
		return nil, blame(j.key+".oracle", err)
	}
	if j.kind.Check != nil {
		if err := j.kind.Check(j.params, offersOf(j.inputs)); err != nil {
			return nil, blame(j.key, err)
		}
	}
	if err := j.planQueries(); err != nil {
		return nil, err
	}
	return j, h.checkKeep(j)
}

func (j *job) bindParams() (err error) {
	declared := j.kind.Params
	added := j.kind.Queries && !slices.ContainsFunc(declared, func(p sdk.Param) bool { return p.Name == excludeSelf.Name })
	if added {
		declared = append(slices.Clip(declared), excludeSelf)
	}
	j.params, err = params.Bind(j.spec.Op, declared, j.spec.With)
	j.excludeSelf = j.kind.Queries && j.params.Bool(excludeSelf.Name)
	if added {
		delete(j.params, excludeSelf.Name)
	}
	return err
}

// prepareJob opens the job's oracles, and checks its parameters against what they turned out to hold.
func (h *Host) prepareJob(ctx context.Context, j *job) (err error) {
	if j.oracles, err = h.openInputs(ctx, j.spec.Op, j.kind.Inputs, j.inputs); err != nil {
		return blame(j.key+".oracle", err)
	}
	for _, oracle := range j.oracles {
		if in := oracle.Info(); in.Confidence > 0 && j.spec.Op != saveOp {
			sdk.Notef(ctx, "answers from %s are probable, not certain: each one's bounds hold with confidence %v", in.Kind, in.Confidence)
		}
	}
	if j.builtin.run != nil {
		if ranks := j.oracles[0].Info().Ranks; j.spec.Op == "kth" && !j.params.Has("k") && len(ranks) > 0 {
			j.params["k"] = ranks
		}
		if err := j.builtin.check(j.params, j.oracles[0].Info()); err != nil {
			return blame(j.key, err)
		}
	}
	if len(j.inputs) > 0 {
		if data := j.inputs[0].origin().spec.Data; len(h.pipeline.Data[data].KeepNeighbor)+len(h.pipeline.Data[data].Keep) > 0 {
			src, err := h.source(ctx, data)
			if err != nil {
				return err
			}
			j.neighbors, j.kept = src.asNeighbor, src.kept()
		}
	}
	if j.produce = j.save; j.spec.Op == plotOp {
		j.produce = func(ctx context.Context, w io.Writer) error { return h.plot(ctx, j, w) }
	}
	if j.spec.Op == verifyOp || j.spec.Verify > 0 {
		if err := h.prepareVerify(ctx, j); err != nil {
			return err
		}
	}
	if j.kind.Queries {
		j.queries, err = h.queriesFor(ctx, j)
	}
	return err
}

func (j *job) abortOutput() {
	if j.file != nil {
		j.file.Abort()
	} else {
		j.out.Abort()
	}
}

func (j *job) createOutput(stdout io.Writer) (err error) {
	if j.spec.Op == saveOp || j.spec.Op == plotOp {
		return j.createFile()
	}
	key := j.key + ".out"
	if isStdout(j.spec.Out) {
		key = j.key + ".format"
	}
	j.out, err = write.Create(j.spec.Out, j.spec.Format, stdout)
	return blame(key, err)
}

func (j *job) run(ctx context.Context, clock *clock) error {
	if j.file != nil {
		defer clock.start(j.spec.Op)()
		if err := j.produce(ctx, j.file); err != nil {
			return blame(j.key, err)
		}
		return blame(j.key, j.file.Commit())
	}
	began := time.Now()
	sdk.Progress(ctx, j.spec.Op, 0, j.queries.total)
	err := j.answer(ctx)
	if err == nil && j.audit != nil {
		sdk.Notef(ctx, "verified %d of the oracle's answers against a linear scan", j.audit.Checked())
	}
	clock.add("run "+j.spec.Op, time.Since(began)-j.writing)
	if err == nil {
		err = j.timeWriting(ctx, j.out.Commit)
	}
	clock.add("write "+j.spec.Op, j.writing)
	if isStdout(j.spec.Out) && errors.Is(err, io.ErrClosedPipe) {
		return nil
	}
	return blame(j.key, err)
}

func (j *job) answer(ctx context.Context) error {
	req := sdk.RunRequest{Params: j.params, Inputs: j.oracles}
	emit := func(table sdk.Table) error {
		return j.timeWriting(ctx, func() error {
			return j.out.Write(j.kept.appendTo(j.neighbors.appendTo(table, "neighbor", "neighbor_"), "id", ""))
		})
	}
	if !j.kind.Queries {
		return j.kind.Run(ctx, req, emit)
	}
	labels := labeller{op: j.spec.Op}
	var done int64
	return j.queries.each(ctx, func(w window) error {
		req := req // The window must not outlive this call.
		req.Queries = sdk.Queries{Points: w.Points}
		if j.excludeSelf {
			req.Queries.Exclude = w.rowNumbers()
		}
		progress := &windowProgress{parent: ctx, stage: j.spec.Op, before: done, size: int64(w.Len()), total: j.queries.total}
		err := j.kind.Run(sdk.WithReporter(ctx, progress), req, func(table sdk.Table) error {
			labelled, err := labels.apply(table, w)
			if err != nil {
				return err
			}
			if n := table.Len(); n > 0 {
				progress.reach(table[0].Cells.(sdk.Ints)[n-1] + 1)
			}
			return emit(labelled)
		})
		done += progress.size
		return err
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
