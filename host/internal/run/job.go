package run

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// job is the state of a planned job during one run.
type job struct {
	*input.Job
	task task
	// sections is nil unless the job is run for each frame or file. totals counts what it met in all its groups.
	sections *sectionLoop
	totals   groupTotals

	// These are set once the job is prepared.
	prepared bool
	// params holds the planned parameters with their units converted, their defaults filled in and their columns read.
	params sdk.Params
	// reference is the data that [ops.Verify] scans.
	reference scan.Set
	// audit, unless nil, wraps the job's oracle and checks a sample of its answers.
	audit *laws.Audit
	// groups is nil unless the job's oracles have groups. It then holds their audits instead.
	groups *grouped

	// lacksNeighbors and lacksIDs tell that the job's last table had no such column to join kept text on.
	lacksNeighbors, lacksIDs bool
}

// prepare opens the job's oracles, checks its parameters against what they turned out to hold, and opens its queries.
func (j *job) prepare(ctx context.Context, oracles *Oracles, sources *input.Sources) (err error) {
	if j.Oracles, err = oracles.openInputs(ctx, j.Spec.Op, j.Takes.Inputs.Need, j.Inputs); err != nil {
		return report.Blame(j.Key+".oracle", err)
	}
	for _, oracle := range j.Oracles {
		noteGuarantee(ctx, oracle.Info())
	}
	if len(j.Inputs) > 0 {
		origin := j.Inputs[0].Origin()
		j.Owner = oracles.Get(cmp.Or(j.Own, origin))
		j.Layout = oracles.Layout(origin)
		// Queries are matched against the layout of the oracle's data, or against its Info if that data is not points of its space.
		if in := j.Oracles[0].Info(); !origin.HoldsPoints() || j.Layout == nil || j.Layout.Dim != in.Dim {
			j.Layout = &read.Layout{Columns: in.Columns, Dim: in.Dim, Metric: in.Metric}
		}
	}
	if j.GroupedData() != nil {
		f := j.Oracles[0].(*family)
		j.groups, j.Grouping = &grouped{family: f, job: j, small: make([]bool, f.Keys.Count()), header: j.totals.header}, f.Grouping
	}
	if err := j.completeParams(); err != nil {
		return report.Blame(j.Key, err)
	}
	if ops.Is[ops.Verify](j.Op) {
		if j.reference, err = findReference(ctx, j, oracles, sources); err != nil {
			return report.Blame(j.Key, err)
		}
	}
	if err := j.LoadText(ctx, sources); err != nil {
		return err
	}
	if j.Spec.Verify > 0 && ops.Is[ops.Table](j.Op) {
		set, err := findReference(ctx, j, oracles, sources)
		if err != nil {
			return err
		}
		if j.groups != nil {
			j.reference = set
		} else {
			j.audit = &laws.Audit{Judge: laws.Judge{Oracle: j.Oracles[0], Set: set}, Samples: j.Spec.Verify}
			j.Oracles = []sdk.Oracle{j.audit}
		}
	}
	if err := j.OpenQueries(ctx, sources); err != nil {
		return err
	}
	if j.params, err = j.WithColumns(ctx, sources, j.params); err != nil {
		return report.Blame(j.Key, err)
	}
	if j.sections == nil { // A later frame or file may have other values.
		j.params = params.MarkWhole(j.Takes.Params, j.params)
	}
	return nil
}

// release drops all that the finished job holds, so that it can be freed while later jobs run.
func (j *job) release() {
	*j.Job = input.Job{Job: j.Job.Job, Store: j.Store}
	j.params, j.reference, j.audit, j.groups = nil, scan.Set{}, nil, nil
}

// runWindow runs the job's op on a window of its queries.
func (j *job) runWindow(ctx context.Context, op ops.Streaming, req sdk.RunRequest, w input.Window, emit func(sdk.Table) error) error {
	if j.groups != nil {
		return j.groups.runWindow(ctx, op, req, w, emit)
	}
	return op.Run(ctx, req, emit)
}

// checked returns how many answers have been verified, of a job that asks for that.
func (j *job) checked() int64 {
	if j.groups != nil {
		return j.groups.checked()
	}
	return j.audit.Checked()
}

// noteGuarantee tells the user if an oracle's answers are less certain than its eps suggests.
func noteGuarantee(ctx context.Context, in sdk.Info) {
	if in.Confidence > 0 {
		sdk.Notef(ctx, "answers from %s are probable, not certain: each one's bounds hold with confidence %v", in.Kind, in.Confidence)
	} else if in.Factor > 0 && !math.IsInf(in.Factor, 1) {
		sdk.Notef(ctx, "answers from %s are within a factor of %v, whatever eps is", in.Kind, in.Factor)
	}
}

// completeParams converts the radii that carry units to the unit of the job's oracle, and has the op check the result.
func (j *job) completeParams() error {
	j.params = maps.Clone(j.Params)
	for _, name := range slices.Sorted(maps.Keys(j.WithUnits)) {
		var radii []float64
		for _, text := range j.WithUnits[name] {
			radius, err := j.parseRadius(text)
			if err != nil {
				return &params.Error{Name: name, Err: err}
			}
			radii = append(radii, radius)
		}
		if _, single := j.params[name].(float64); single {
			j.params[name] = radii[0]
		} else {
			j.params[name] = radii
		}
	}
	if op, ok := j.Op.(ops.Builtin); ok {
		if j.groups != nil { // A router refuses no k for being too large.
			return op.Complete(j.params, j.groups.router.Info())
		}
		return op.Complete(j.params, j.Oracles[0].Info())
	}
	return nil
}

// parseRadius reads a radius in the unit of the job's oracle. In flat space, only the source's reference system tells that unit.
func (j *job) parseRadius(text string) (float64, error) {
	if len(j.Oracles) == 0 {
		return 0, errors.New("a unit needs an oracle to measure in")
	}
	space := j.Oracles[0].Info().Metric
	if j.Layout.MetresPerUnit() != 0 && space.Resolved().SphereRadius == 0 {
		return metric.ParseLength(text, j.Layout.MetresPerUnit())
	}
	return metric.ParseDistance(text, space)
}
