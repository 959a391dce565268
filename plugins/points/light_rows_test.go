package points_test

import (
	"cmp"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

func TestOraclesOverOraclesKeepLightRows(t *testing.T) {
	data := plain(2, 0, 0, -1, -1, 1, 1, 5, 5)
	data.Weights = []float64{1e17, 0.5, 2.5, 0.25}
	first, second := data, data
	first.Points, first.Weights = data.Points.Slice(0, 3), data.Weights[:3]
	second.Points, second.Weights = data.Points.Slice(3, 4), data.Weights[3:]
	queries := sdk.Queries{Points: data.Points}
	for _, k := range []float64{0.25, 0.5, 2.25} {
		union, unionErr := points.NewUnion(t.Context(), kthOnly{build(t, first)}, build(t, second))
		coarse, coarseErr := points.NewCoarse(t.Context(), build(t, data), k)
		sample, sampleErr := points.NewSample(t.Context(), build(t, data), points.SampleOptions{K: k})
		if err := cmp.Or(unionErr, coarseErr, sampleErr); err != nil {
			t.Fatal(err)
		}
		for _, o := range []sdk.Oracle{union, coarse, sample} {
			judge := laws.Judge{Oracle: o, Set: scan.Set{Dataset: data}}
			if err := judge.Kth(t.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(k)}); err != nil {
				t.Errorf("%s: %v", o.Info().Kind, err)
			}
		}
	}
}
