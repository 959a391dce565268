// Package balls offers oracles over balls, or caps on a sphere, with or without
// weights. It is both a library and, through [Plugin], the executable geohost-plugin-balls.
//
// To sketch an [Index] or to find its quorum clusters, give it to NewSketch or Quorum of package points.
package balls

import (
	"context"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// shared lets Index have the methods of the index that it shares with other plugins.
type shared = index.Index

// Index is an exact oracle over balls in any dimension, in linear space, with k and
// eps chosen at query time. The distance to a ball is 0 inside it. Balls may
// overlap and nest, which costs only time. It is safe for concurrent use.
//
// It has the capabilities of a points index. Count weighs the balls that a query
// ball meets, and Nearest returns the closest point of the closest ball.
type Index struct{ *shared }

// NewIndex builds an index over a copy of data, which must have radii, on all cores.
func NewIndex(ctx context.Context, data sdk.Dataset) (*Index, error) {
	return newIndex(ctx, data, tree.Borrowed)
}

func openIndex(ctx context.Context, data sdk.Dataset) (sdk.Oracle, error) {
	return newIndex(ctx, data, tree.Owned)
}

func newIndex(ctx context.Context, data sdk.Dataset, ownership tree.Ownership) (*Index, error) {
	if data.Radii == nil {
		return nil, sdk.Errorf(sdk.ErrInvalid, "balls.index needs radii: name their column with --radius-col")
	}
	built, err := index.New(ctx, "balls.index", data, ownership)
	if err != nil {
		return nil, err
	}
	return &Index{built}, nil
}

// KthDistance returns the exact k-th distance of one query, and the row of a ball at that distance.
func (x *Index) KthDistance(query []float64, k float64) (distance float64, row int64, err error) {
	return x.shared.KthDistance(query, k)
}
