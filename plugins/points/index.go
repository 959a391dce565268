// Package points offers oracles over points, with or without weights. It is both
// a library and, through [Plugin], the executable geohost-plugin-points.
package points

import (
	"context"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// shared lets Index have the methods of the index that it shares with other plugins.
type shared = index.Index

// Index is an exact oracle over points in any dimension, in linear space, with k
// and eps chosen at query time. It is safe for concurrent use.
//
// It implements [sdk.NearestOracle], [sdk.KthOracle], [sdk.CountOracle],
// [sdk.NeighborsOracle], [sdk.WithinOracle], [sdk.PowerSumsOracle],
// [sdk.ItemsOracle] and [sdk.SaveOracle], whose methods
// check their requests and use all cores. A batch is several times faster for
// each query than a lone one, because nearby queries share work.
type Index struct{ *shared }

// NewIndex builds an index over a copy of data, on all cores.
func NewIndex(ctx context.Context, data sdk.Dataset) (*Index, error) {
	return newIndex(ctx, data, tree.Borrowed)
}

func openIndex(ctx context.Context, data sdk.Dataset) (sdk.Oracle, error) {
	return newIndex(ctx, data, tree.Owned)
}

func newIndex(ctx context.Context, data sdk.Dataset, ownership tree.Ownership) (*Index, error) {
	if data.Radii != nil {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "points.index takes no radii: balls need balls.index")
	}
	built, err := index.New(ctx, "points.index", data, ownership)
	if err != nil {
		return nil, err
	}
	return &Index{built}, nil
}

// KthDistance returns the exact k-th distance of one query, and the row of a point at that distance.
func (x *Index) KthDistance(query []float64, k float64) (distance float64, row int64, err error) {
	return x.shared.KthDistance(query, k)
}
