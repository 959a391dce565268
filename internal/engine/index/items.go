package index

import (
	"context"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// Plant builds a tree of its own for an algorithm, on the kernels that an index would use.
func Plant(ctx context.Context, data sdk.Dataset) (*tree.Tree, error) {
	unit, err := ChooseUnit()
	if err != nil {
		return nil, err
	}
	return tree.Build(ctx, data, tree.Borrowed, unit)
}

// Cut divides a set into compact groups of at most about a given weight, as indices into it.
func Cut(ctx context.Context, data sdk.Dataset, weight float64) ([][]int32, error) {
	unit, err := ChooseUnit()
	if err != nil {
		return nil, err
	}
	return tree.Cut(ctx, data, weight, unit)
}
