package host

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// maxSamples bounds the queries of the op verify: one window.
const maxSamples = 1 << 20

// verifiedNote reports a number of answers that were checked and found right.
const verifiedNote = "verified %d of the oracle's answers against a linear scan"

// verifyOp checks k-th distances, or a field, at queries of its own.
func verifyOp() op {
	o := queryOp("verify", sdk.CanKth, nil, ranksParam, epsParam)
	o.Params, o.Queries = append(o.Params, sdk.Param{Name: "samples", Type: sdk.IntParam, Default: 100}), false
	checkKth, checkRanks := o.Check, o.prepare
	o.Inputs.Need = 0
	o.Check = func(p sdk.Params, inputs []sdk.Offer) error {
		if in := inputs[0]; in.Capabilities&(sdk.CanKth|sdk.CanField) == 0 {
			return sdk.Errorf(sdk.ErrUnsupported, "verify needs an oracle that offers kth or field, but %s offers %v", in.Kind, in.Capabilities)
		}
		return checkKth(p, inputs)
	}
	o.prepare = func(h *Host, ctx context.Context, j *job) error {
		if err := checkRanks(h, ctx, j); err != nil {
			return err
		}
		set, err := h.reference(ctx, j)
		j.op.Run = func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
			return runVerify(ctx, set, req, emit)
		}
		return err
	}
	return o
}

func runVerify(ctx context.Context, set scan.Set, req sdk.RunRequest, emit func(sdk.Table) error) error {
	ranks, n := req.Params.Floats("k"), req.Params.Int("samples")
	queries := sdk.Queries{Points: synth.Queries(rand.New(rand.NewPCG(1, 1)), set.Dataset, int(n))}
	judge := laws.Judge{Oracle: req.Inputs[0], Set: set}
	var err error
	if sdk.CapabilitiesOf(judge.Oracle).Has(sdk.CanKth) {
		err = judge.Kth(ctx, sdk.KthRequest{Queries: queries, K: sdk.Ranks(ranks...), Eps: epsOf(req)})
	} else {
		err = judge.Field(ctx, sdk.FieldRequest{Queries: queries})
	}
	if err != nil {
		return fmt.Errorf("verifying %s: %w", judge.Oracle.Info().Kind, err)
	}
	answers := n * int64(max(len(ranks), 1))
	sdk.Notef(ctx, verifiedNote, answers)
	return emit(sdk.Table{{Name: "verified", Cells: sdk.Ints{answers}}})
}

// reference returns the data to scan: the job's own, or what its oracle came from.
func (h *Host) reference(ctx context.Context, j *job) (scan.Set, error) {
	origin := j.inputs[0].origin()
	name := j.spec.Against
	if origin.holdsPoints() {
		name = cmp.Or(name, origin.spec.Data)
	}
	switch {
	case name != "":
	case sdk.CapabilitiesOf(origin.oracle).Has(sdk.CanItems):
		data, err := sdk.ReadItems(ctx, origin.oracle)
		return scan.Set{Dataset: data}, err
	case !origin.holdsPoints():
		return scan.Set{}, j.cannotScan(origin, "its items are not points or balls")
	default:
		return scan.Set{}, report.Invalid(j.key+".against", "required, as %s has no rows to scan", origin.spec.Kind)
	}
	src, err := h.source(ctx, name)
	if err != nil {
		return scan.Set{}, err
	}
	in := j.oracles[0].Info()
	if src.layout.Dim != in.Dim || src.layout.Metric.Resolved() != in.Metric.Resolved() {
		if j.spec.Against == "" {
			return scan.Set{}, j.cannotScan(origin, fmt.Sprintf("its rows are not points of the space of its queries, which is %d-D under the %s", in.Dim, metric.Describe(in.Metric)))
		}
		return scan.Set{}, report.Invalid(j.key+".against", "it is %d-D under the %s, but the oracle is %d-D under the %s; give it the columns, metric, box and units that the oracle was built with",
			src.layout.Dim, metric.Describe(src.layout.Metric), in.Dim, metric.Describe(in.Metric))
	}
	set := scan.Set{Dataset: src.dataset(false)}
	if j.spec.Against != "" {
		warnOfMissingColumns(ctx, in, set.Dataset)
	}
	return set, nil
}

// warnOfMissingColumns tells of data that lacks the oracle's weights or radii, against which a sound oracle would fail.
// It is no error, as the weights may all have been 1, or the radii 0.
func warnOfMissingColumns(ctx context.Context, in sdk.Info, data sdk.Dataset) {
	const warning = WarningPrefix + "the oracle has %s, but the data to scan has none; give the %s that it was built with"
	if in.Weighted && data.Weights == nil {
		sdk.Notef(ctx, warning, "weights", setting.WeightCol)
	}
	if in.Balls && data.Radii == nil {
		sdk.Notef(ctx, warning, "radii", setting.RadiusCol)
	}
}

// cannotScan returns the error for an oracle whose distances only its own plugin can compute.
func (j *job) cannotScan(origin *oracleNode, reason string) error {
	key := j.key
	if j.spec.Verify > 0 {
		key += ".verify"
	}
	return report.Invalid(key, "a linear scan cannot check %s: %s, so only its plugin knows how far they are; its author can test it with sdktest's Reference",
		origin.spec.Kind, reason)
}

// audit makes a job check some of its oracle's answers.
func (h *Host) audit(ctx context.Context, j *job) error {
	set, err := h.reference(ctx, j)
	if err != nil {
		return err
	}
	j.audit = &laws.Audit{Judge: laws.Judge{Oracle: j.oracles[0], Set: set}, Samples: j.spec.Verify}
	j.oracles = []sdk.Oracle{j.audit}
	return nil
}
