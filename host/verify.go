package host

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/geohost/geohost/internal/index"
	"github.com/geohost/geohost/internal/laws"
	"github.com/geohost/geohost/internal/scan"
	"github.com/geohost/geohost/internal/synth"
	"github.com/geohost/geohost/sdk"
)

const verifyOp = "verify"

// verifyKind describes the op that checks k-th distances at queries of its own. The job supplies its Run.
var verifyKind = sdk.AlgorithmKind{
	Name: verifyOp, Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanKth},
	Params: []sdk.Param{ranksParam.Param, epsParam.Param, {Name: "samples", Type: sdk.IntParam, Default: 100}},
}

// reference returns the data to scan: the job's own, or what its oracle came from.
func (h *Host) reference(ctx context.Context, j *job) (scan.Set, error) {
	if len(j.inputs) != 1 {
		return scan.Set{}, invalid(j.key+".verify", "needs a job on one oracle")
	}
	origin := j.inputs[0].origin()
	name := cmp.Or(j.spec.Against, origin.spec.Data)
	if name == "" && sdk.CapabilitiesOf(origin.oracle).Has(sdk.CanItems) {
		data, err := index.ReadItems(ctx, origin.oracle)
		return scan.Set{Dataset: data}, err
	} else if name == "" {
		return scan.Set{}, invalid(j.key+".against", "required, as %s has no rows to scan", origin.spec.Kind)
	}
	src, err := h.source(ctx, name)
	if err != nil {
		return scan.Set{}, err
	}
	if in := j.oracles[0].Info(); src.layout.Dim != in.Dim || src.layout.Metric.Resolved() != in.Metric.Resolved() {
		return scan.Set{}, invalid(j.key+".against", "its dimension or metric is not the oracle's")
	}
	return scan.Set{Dataset: src.dataset(false)}, nil
}

// prepareVerify makes the job check its answers.
func (h *Host) prepareVerify(ctx context.Context, j *job) error {
	set, err := h.reference(ctx, j)
	if err != nil {
		return err
	}
	judge := laws.Judge{Oracle: j.oracles[0], Set: set}
	if j.spec.Op != verifyOp {
		j.audit = &laws.Audit{Judge: judge, Samples: j.spec.Verify}
		j.oracles = []sdk.Oracle{j.audit}
		return nil
	}
	j.kind.Run = func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
		ranks, n := req.Params.Floats("k"), req.Params.Int("samples")
		if ranks == nil {
			ranks = judge.Oracle.Info().Ranks
		}
		if n < 1 || n > 1<<20 {
			return invalid(j.key+".with.samples", "must be from 1 to %d", 1<<20)
		}
		queries := sdk.Queries{Points: synth.Queries(rand.New(rand.NewPCG(1, 1)), set.Dataset, int(n))}
		if err := judge.Kth(ctx, sdk.KthRequest{Queries: queries, K: sdk.Ranks(ranks...), Eps: epsOf(req)}); err != nil {
			return fmt.Errorf("verifying %s: %w", j.inputs[0].spec.Kind, err)
		}
		return emit(sdk.Table{{Name: "verified", Cells: sdk.Ints{n * int64(len(ranks))}}})
	}
	return nil
}
