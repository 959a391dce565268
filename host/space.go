package host

import (
	"cmp"
	"context"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/host/internal/units"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

func spaceOf(spec config.Data) read.Space { return read.OptionsFor(spec).Space() }

// checkSpace refuses what the named data says of its metric, sphere or box, where the named oracle's metric is another.
func checkSpace(name string, spec config.Data, oracle string, in sdk.Info) error {
	actual := in.Metric.Resolved()
	open, box := actual.Box()
	key := ""
	switch {
	case spec.Metric != "" && sdk.MetricName(spec.Metric) != open.Name:
		key = "metric"
	case spec.SphereRadius != 0 && spec.SphereRadius != actual.SphereRadius:
		key = "sphere_radius"
	case spec.Box != nil:
		stated, err := read.Space{Box: spec.Box}.Resolve(in.Dim)
		if err != nil || stated != (sdk.Metric{}).Resolved().WithBox(box) {
			key = "box"
		}
	}
	if key == "" {
		return nil
	}
	return report.Invalid("data."+name+"."+key, "contradicts %s, which is under the %s", oracle, metric.Describe(actual))
}

// settleSpace checks an open oracle against what the pipeline says of its space, and converts its unit.
func (h *Host) settleSpace(ctx context.Context, node *oracleNode, oracle sdk.Oracle) (sdk.Oracle, error) {
	key, unit := "oracles."+node.name+".units", node.spec.Units
	if node.saved != "" {
		spec := h.pipeline.Data[node.savedData]
		if err := checkSpace(node.savedData, spec, node.saved, oracle.Info()); err != nil {
			return nil, err
		}
		if unit == "" {
			key, unit = "data."+node.savedData+".units", spec.Units
		}
	}
	oracle, err := units.Convert(oracle, unit)
	if err != nil {
		return nil, report.Blame(key, err)
	}
	// A file of data has told its space already, and an oracle on others shares theirs.
	space := oracle.Info().Metric.Resolved()
	if node.spec.Data == "" && len(node.inputs) == 0 && space != (sdk.Metric{}).Resolved() {
		sdk.Notef(ctx, "%s: %s", cmp.Or(node.saved, node.spec.Kind), metric.Describe(space))
	}
	return oracle, nil
}

// checkQuerySpace refuses a space that is set on a job's queries alone, since queries are measured as their oracle measures.
// Data that also opens an oracle has its own use for those keys.
func (h *Host) checkQuerySpace(j *job) error {
	if j.spec.Queries == "" || len(j.oracles) == 0 {
		return nil
	}
	for _, oracle := range h.pipeline.Oracles {
		if oracle.Data == j.spec.Queries {
			return nil
		}
	}
	spec, in := h.pipeline.Data[j.spec.Queries], j.oracles[0].Info()
	if spec.Units != "" {
		if wanted, err := metric.InUnit(in.Metric, spec.Units); err != nil || sdk.Metric(wanted) != in.Metric.Resolved() {
			return report.Invalid("data."+j.spec.Queries+".units", "contradicts the oracle, which is under the %s", metric.Describe(in.Metric))
		}
	}
	// Released pipelines may set these on their queries, to no effect.
	spec.SphereRadius = 0
	if name := sdk.MetricName(spec.Metric); name == sdk.Euclidean || name == sdk.Geo {
		spec.Metric = ""
	}
	return checkSpace(j.spec.Queries, spec, "the oracle", in)
}
