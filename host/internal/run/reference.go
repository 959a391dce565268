package run

import (
	"cmp"
	"context"
	"fmt"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// findReference returns the data whose linear scan gives a job's right answers: the data
// that its key "against" names, or else its oracle's data or items.
func findReference(ctx context.Context, j *job, oracles *Oracles, sources *input.Sources) (scan.Set, error) {
	origin, d := j.Inputs[0].Origin(), j.Against
	if origin.HoldsPoints() {
		d = cmp.Or(d, origin.Data)
	}
	switch {
	case d != nil:
	case sdk.CapabilitiesOf(oracles.Get(origin)).Has(sdk.CanItems):
		data, err := sdk.ReadItems(ctx, oracles.Get(origin))
		return scan.Set{Dataset: data}, err
	case !origin.HoldsPoints():
		return scan.Set{}, cannotScan(j, origin, "its items are not points or balls")
	default:
		return scan.Set{}, report.Invalid(j.Key+".against", "required, as %s has no rows to scan", origin.Kind)
	}
	src, err := sources.Get(ctx, d)
	if err != nil {
		return scan.Set{}, err
	}
	in := j.Oracles[0].Info()
	if src.Layout.Dim != in.Dim || src.Layout.Metric.Resolved() != in.Metric.Resolved() {
		if j.Against == nil {
			return scan.Set{}, cannotScan(j, origin, fmt.Sprintf("its rows are not points of the space of its queries, which is %d-D under the %s", in.Dim, metric.Describe(in.Metric)))
		}
		return scan.Set{}, report.Invalid(j.Key+".against", "it is %d-D under the %s, but the oracle is %d-D under the %s; give it the columns, metric, box and units that the oracle was built with",
			src.Layout.Dim, metric.Describe(src.Layout.Metric), in.Dim, metric.Describe(in.Metric))
	}
	set := scan.Set{Dataset: src.Dataset()}
	if j.Against != nil {
		warnOfMissingColumns(ctx, in, set.Dataset)
	}
	return set, nil
}

// warnOfMissingColumns tells of data that lacks the oracle's weights or radii, against which a sound oracle would fail.
// It is no error, as the weights may all have been 1, or the radii 0.
func warnOfMissingColumns(ctx context.Context, in sdk.Info, data sdk.Dataset) {
	const warning = "the oracle has %s, but the data to scan has none; give the %s that it was built with"
	if in.Weighted && data.Weights == nil {
		report.Warnf(ctx, warning, "weights", setting.WeightCol)
	}
	if in.Balls && data.Radii == nil {
		report.Warnf(ctx, warning, "radii", setting.RadiusCol)
	}
}

// cannotScan returns the error for an oracle whose distances only its own plugin can compute.
func cannotScan(j *job, origin *plan.Oracle, reason string) error {
	key := j.Key
	if j.Spec.Verify > 0 {
		key += ".verify"
	}
	return report.Invalid(key, "a linear scan cannot check %s: %s, so only its plugin knows how far they are; its author can test it with sdktest's Reference",
		origin.Kind, reason)
}
