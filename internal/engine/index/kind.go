package index

import (
	"context"

	"github.com/geohost/geohost/sdk"
)

// Kind returns the kind "index" of a plugin. open builds one, and owns the data.
func Kind(plugin string, open func(context.Context, sdk.Dataset) (sdk.Oracle, error)) sdk.OracleKind {
	return sdk.OracleKind{
		Name:      "index",
		Doc:       "Exact answers in any dimension and linear space, with k and eps chosen at query time.",
		Data:      true,
		Offers:    Offers,
		AnyMetric: true,
		Open:      func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) { return open(ctx, req.Data) },
		Load: func(ctx context.Context, req sdk.LoadRequest) (sdk.Oracle, error) {
			return Load(ctx, plugin+".index", req.Bytes)
		},
	}
}
