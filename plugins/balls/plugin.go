package balls

import (
	"context"

	"github.com/geohost/geohost/internal/index"
	"github.com/geohost/geohost/internal/quorum"
	"github.com/geohost/geohost/internal/sketch"
	"github.com/geohost/geohost/internal/tree"
	"github.com/geohost/geohost/internal/version"
	"github.com/geohost/geohost/sdk"
)

// Plugin returns the kinds of the plugin "balls".
func Plugin() sdk.Plugin {
	return sdk.Plugin{
		Name:    "balls",
		Version: version.String(),
		Doc:     "Oracles over balls, with or without weights.",
		Oracles: []sdk.OracleKind{{
			Name:   "index",
			Doc:    "Exact answers in any dimension and linear space, with k and eps chosen at query time.",
			Data:   true,
			Offers: index.Offers,
			Open: func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
				return newIndex(ctx, req.Data, tree.Owned)
			},
			Load: func(ctx context.Context, req sdk.LoadRequest) (sdk.Oracle, error) {
				return index.Load(ctx, "balls.index", req.Bytes)
			},
		}, sketch.Kind("balls")},
		Algorithms: []sdk.AlgorithmKind{quorum.Kind()},
	}
}
