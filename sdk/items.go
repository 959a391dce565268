package sdk

import (
	"context"

	"github.com/geohost/geohost/internal/bulk"
)

// trustedCoordinates is the most that ReadItems allocates on an oracle's word, before any item has come.
const trustedCoordinates = 1 << 22

// ReadItems gathers all of o's items into a checked data set, which belongs to the caller.
// [StreamItems] reads them a chunk at a time instead.
func ReadItems(ctx context.Context, o Oracle) (Dataset, error) {
	info := o.Info()
	expected := int(min(info.Size, trustedCoordinates/int64(max(info.Dim, 1))))
	data := Dataset{Metric: info.Metric.Resolved(), Columns: info.Columns}
	data.Rows = bulk.Make[int64](expected)[:0]
	data.Points = Points{Dim: info.Dim, Coords: bulk.Make[float64](expected * info.Dim)[:0]}
	err := StreamItems(ctx, o, func(items Items) error {
		appendItems(&data.Items, items)
		return nil
	})
	if err != nil {
		return Dataset{}, err
	}
	return data, data.Check()
}
