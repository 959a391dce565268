package scan

import (
	"context"

	"github.com/geohost/geohost/sdk"
)

// RadialCounts sums the weight within each radius.
func (o *Oracle) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	if err := req.Check(o.info); err != nil {
		return sdk.Bounds{}, err
	}
	counts := make([]float64, 0, req.Queries.Len()*len(req.Radii))
	err := o.each(ctx, req.Queries, func(_ int, entries []Entry) error {
		for _, radius := range req.Radii {
			var weight kahan
			for _, entry := range entries {
				if entry.Distance <= radius {
					weight.add(entry.Weight)
				}
			}
			counts = append(counts, weight.sum)
		}
		return nil
	})
	return exact(counts), err
}
