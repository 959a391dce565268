package points_test

import (
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/sdktest"
)

func TestEveryKindConforms(t *testing.T) { sdktest.Run(t, points.Plugin(), sdktest.Options{Trials: 6}) }

// narrowed hides some of an index's capabilities.
type narrowed struct {
	*points.Index
	offers sdk.Capability
}

func (n narrowed) Info() sdk.Info {
	in := n.Index.Info()
	in.Capabilities = n.offers
	return in
}

func TestUnionsWithoutItems(t *testing.T) {
	for i, shape := range synth.All {
		r := seeded(i)
		data := shape.Dataset(r, 90, 2)
		if i%2 == 1 {
			data.Weights = slices.Repeat([]float64{1, 2.5, 0}, 30)
		}
		var inputs []sdk.Oracle
		for part, offers := range []sdk.Capability{sdk.CanCount | sdk.CanNearest, sdk.CanCount | sdk.CanKth | sdk.CanNearest} {
			half := data
			half.Points = data.Points.Slice(45*part, 45*part+45)
			if data.Weights != nil {
				half.Weights = data.Weights[45*part:][:45]
			}
			inputs = append(inputs, narrowed{build(t, half), offers})
		}
		union, err := points.NewUnion(t.Context(), inputs...)
		queries := synth.Queries(r, data, 10)
		if err == nil {
			err = laws.Judge{Oracle: union, Set: scan.Set{Dataset: data}}.Trial(t.Context(), r, queries)
		}
		if err == nil {
			union, err = points.NewUnion(t.Context(), inputs[0], narrowed{inputs[1].(narrowed).Index, sdk.CanKth})
		}
		if err == nil {
			req := sdk.KthRequest{Queries: sdk.Queries{Points: queries.Slice(0, 3)}, K: sdk.Ranks(40.25)}
			err = laws.Judge{Oracle: union, Set: scan.Set{Dataset: data}}.Kth(t.Context(), req)
		}
		if err != nil {
			t.Errorf("%s: %v", shape.Name, err)
		}
	}
}
