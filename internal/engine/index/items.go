package index

import (
	"context"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// ReadItems gathers an oracle's items into a checked data set.
func ReadItems(ctx context.Context, o sdk.Oracle) (sdk.Dataset, error) {
	info := o.Info()
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: info.Dim}}, Metric: info.Metric.Resolved(), Columns: info.Columns}
	likely := int(min(info.Size, 1<<22/int64(info.Dim)))
	data.Rows, data.Points.Coords = bulk.Make[int64](likely)[:0], bulk.Make[float64](likely * info.Dim)[:0]
	err := sdk.StreamItems(ctx, o, func(items sdk.Items) error {
		data.Rows, data.Points.Coords = append(data.Rows, items.Rows...), append(data.Points.Coords, items.Points.Coords...)
		data.Radii, data.Weights = append(data.Radii, items.Radii...), append(data.Weights, items.Weights...)
		return nil
	})
	if err != nil {
		return data, err
	}
	return data, data.Check()
}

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
