package run

import (
	"context"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/host/internal/units"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// inStatedSpace checks a newly opened oracle against what the pipeline says of its space, and converts its unit.
func inStatedSpace(ctx context.Context, o *plan.Oracle, oracle sdk.Oracle) (sdk.Oracle, error) {
	key, unit, label := o.Key()+".units", o.Units, o.Kind
	if saved := o.Saved; saved != nil {
		if err := checkSpace(saved.Key(), saved.Spec(), saved.Path, oracle.Info()); err != nil {
			return nil, err
		}
		if unit == "" {
			key, unit = saved.Key()+".units", saved.Spec().Units
		}
		label = saved.Path
	}
	oracle, err := units.Convert(oracle, unit)
	if err != nil {
		return nil, report.Blame(key, err)
	}
	// Only an oracle without data or inputs needs this note. Otherwise its data or its inputs have given it.
	space := oracle.Info().Metric.Resolved()
	if o.Data == nil && len(o.Inputs) == 0 && space != (sdk.Metric{}).Resolved() {
		sdk.Notef(ctx, "%s: %s", label, metric.Describe(space))
	}
	return oracle, nil
}

// checkSpace refuses an entry of data whose metric, sphere or box contradicts that of an oracle, which messages call label.
func checkSpace(key string, spec config.Data, label string, in sdk.Info) error {
	actual := in.Metric.Resolved()
	unboxed, box := actual.Box()
	switch {
	case spec.Metric != "" && sdk.MetricName(spec.Metric) != unboxed.Name:
		key += ".metric"
	case spec.SphereRadius != 0 && spec.SphereRadius != actual.SphereRadius:
		key += ".sphere_radius"
	case spec.Box != nil && !isSameBox(spec.Box, box, in.Dim):
		key += ".box"
	default:
		return nil
	}
	return report.Invalid(key, "contradicts %s, which is under the %s", label, metric.Describe(actual))
}

func isSameBox(stated config.Box, actual []float64, dim int) bool {
	space, err := read.Space{Box: stated}.Resolve(dim)
	return err == nil && space == (sdk.Metric{}).Resolved().WithBox(actual)
}

// checkQuerySpace refuses a space that is set on a job's queries alone, since queries are measured as their oracle measures.
// If an oracle is also built from that data, the keys are meant for that oracle and are not checked.
func checkQuerySpace(graph *plan.Graph, j *job) error {
	if j.Queries == nil || len(j.Oracles) == 0 || len(graph.OraclesOn(j.Queries)) > 0 {
		return nil
	}
	spec, in := j.Queries.Spec(), j.Oracles[0].Info()
	if spec.Units != "" {
		if wanted, err := metric.InUnit(in.Metric, spec.Units); err != nil || sdk.Metric(wanted) != in.Metric.Resolved() {
			return report.Invalid(j.Queries.Key()+".units", "contradicts the oracle, which is under the %s", metric.Describe(in.Metric))
		}
	}
	// Released pipelines may set these on their queries, to no effect.
	spec.SphereRadius = 0
	if name := sdk.MetricName(spec.Metric); name == sdk.Euclidean || name == sdk.Geo {
		spec.Metric = ""
	}
	return checkSpace(j.Queries.Key(), spec, "the oracle", in)
}

// checkStatedSpace refuses an oracle's data whose metric, box and units cannot go together, whatever its file holds.
func checkStatedSpace(ctx context.Context, sources *input.Sources, d plan.Data) error {
	if _, isInline := d.(*plan.Inline); isInline {
		_, err := sources.Get(ctx, d)
		return err
	}
	spec := plan.SpecOf(d)
	if spec.Metric == "" {
		return nil
	}
	// The true dimension is not known yet. Every metric allows two, and a box may call for more.
	_, err := read.OptionsFor(spec).Space().Resolve(max(2, len(spec.Box)))
	return report.Blame(d.Key(), err)
}
