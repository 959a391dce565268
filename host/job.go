package host

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/sdk"
)

// excludeSelf is the parameter that the host adds to every op that answers queries.
var excludeSelf = sdk.Param{Name: "exclude_self", Type: sdk.BoolParam, Doc: "leave each query's own row out of its answer"}

// job is an entry of the pipeline's jobs that has been checked against its op.
type job struct {
	// index is its position among the jobs, and key the path to it.
	index       int
	key         string
	spec        config.Job
	op          op
	params      sdk.Params
	excludeSelf bool
	// withUnits holds, by parameter, the radii as they were written, where any carries a unit.
	withUnits map[string][]string
	inputs    []*oracleNode
	// own is the oracle whose rows are the queries, or nil if they come from elsewhere.
	own *oracleNode

	// result is set if later jobs take this one's result as data.
	result *result

	// These are set once the inputs are open.
	prepared bool
	oracles  []sdk.Oracle
	queries  queries
	audit    *laws.Audit
	// neighbors and kept hold the source's text for the columns "neighbor" and "id".
	neighbors, kept rowText
	lacked          lackedKeys

	out output
	// file stands in for out where the result is no table.
	file    *atomicfile.File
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
	j := &job{index: i, key: jobKey(i), spec: h.pipeline.Jobs[i]}
	if j.op, err = h.findOp(ctx, j.spec.Op); err != nil {
		return nil, report.Blame(j.key+".op", err)
	}
	if err := j.bindParams(); err != nil {
		return nil, report.Blame(j.key, err)
	}
	if j.inputs, err = h.planInputs(ctx, j.spec.Op, j.op.Inputs, inputsOf(j.spec)); err != nil {
		return nil, report.Blame(j.key+".oracle", err)
	}
	if j.op.Check != nil {
		if err := j.op.Check(j.params, offersOf(j.inputs)); err != nil {
			return nil, report.Blame(j.key, err)
		}
	}
	if j.op.foresee != nil {
		if err := j.op.foresee(j); err != nil {
			return nil, report.Blame(j.key, err)
		}
	}
	if err := j.planQueries(); err != nil {
		return nil, err
	}
	return j, cmp.Or(j.checkVerify(), h.checkRadiusCol(j), h.checkKeep(j), h.checkWhere(j), h.checkRows(j))
}

// checkVerify refuses a check of answers that no data could make possible.
func (j *job) checkVerify() error {
	if j.spec.Verify > 0 && j.op.produce == nil && len(j.inputs) != 1 {
		return report.Invalid(j.key+".verify", "needs a job on one oracle")
	}
	if n := j.params.Int("samples"); j.spec.Op == "verify" && (n < 1 || n > maxSamples) {
		return report.Invalid(j.key+".with.samples", "must be from 1 to %d", maxSamples)
	}
	return nil
}

func (j *job) bindParams() (err error) {
	declared := j.op.Params
	added := j.op.Queries && !slices.ContainsFunc(declared, func(p sdk.Param) bool { return p.Name == excludeSelf.Name })
	if added {
		declared = append(slices.Clip(declared), excludeSelf)
	}
	j.params, err = params.Bind(j.spec.Op, declared, j.setUnitsAside())
	j.excludeSelf = j.op.Queries && j.params.Bool(excludeSelf.Name)
	if added {
		delete(j.params, excludeSelf.Name)
	}
	return err
}

// prepareJob opens the job's oracles, and checks its parameters against what they turned out to hold.
func (h *Host) prepareJob(ctx context.Context, j *job) (err error) {
	if j.oracles, err = h.openInputs(ctx, j.spec.Op, j.op.Inputs, j.inputs); err != nil {
		return report.Blame(j.key+".oracle", err)
	}
	for _, oracle := range j.oracles {
		if in := oracle.Info(); in.Confidence > 0 {
			sdk.Notef(ctx, "answers from %s are probable, not certain: each one's bounds hold with confidence %v", in.Kind, in.Confidence)
		} else if in.Factor > 0 && !math.IsInf(in.Factor, 1) {
			sdk.Notef(ctx, "answers from %s are within a factor of %v, whatever eps is", in.Kind, in.Factor)
		}
	}
	if err := j.applyUnits(); err != nil {
		return report.Blame(j.key, err)
	}
	if j.op.prepare != nil {
		if err := j.op.prepare(h, ctx, j); err != nil {
			return report.Blame(j.key, err)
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
	// A file holds no answers to audit.
	if j.spec.Verify > 0 && j.op.produce == nil {
		if err := h.audit(ctx, j); err != nil {
			return err
		}
	}
	if j.op.Queries || j.spec.Queries != "" {
		j.queries, err = h.queriesFor(ctx, j)
	}
	return err
}
