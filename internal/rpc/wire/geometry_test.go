package wire

import (
	"context"
	"io"
	"testing"

	"github.com/geohost/geohost/sdk"
)

// declaring says whether its geometry is exact.
type declaring struct {
	fake
	exact bool
}

func (d declaring) ExactGeometry() (sdk.Oracle, bool) { return d, d.exact }

func TestExactGeometryIsPassedOn(t *testing.T) {
	for _, exact := range []bool{true, false} {
		source := declaring{fake{info: box(2)}, exact}
		var seen bool
		near := connect(t, sdk.Plugin{Name: "near", Oracles: []sdk.OracleKind{kindOf(source)}, Algorithms: []sdk.AlgorithmKind{{
			Run: func(_ context.Context, req sdk.RunRequest, _ func(sdk.Table) error) error {
				seen = sdk.HasExactGeometry(req.Inputs[0])
				return nil
			},
		}}}).Plugin()
		for name, input := range map[string]sdk.Oracle{
			"the plugin's own": must(near.Oracles[0].Open(t.Context(), sdk.OpenRequest{}))(t),
			"another plugin's": remote(t, source),
			"the host's":       source,
			"a guarded one":    Guard(source, io.NopCloser(nil)),
		} {
			err := near.Algorithms[0].Run(t.Context(), sdk.RunRequest{Inputs: []sdk.Oracle{input}}, nil)
			wantEqual(t, name, []any{seen, err}, []any{exact, nil})
		}
	}
}
