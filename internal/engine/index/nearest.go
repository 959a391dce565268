package index

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/sdk"
)

// Nearest finds the closest point of the closest item to each query exactly, whatever eps allows.
func (x *Index) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	if err := req.Check(x.info); err != nil {
		return sdk.NearestResult{}, err
	}
	bounds, positions := newBounds(req.Queries.Len(), 0), make([]int32, req.Queries.Len())
	take := func(query int, list []search.Neighbor) {
		bounds.Value[query], positions[query] = list[0].Distance, list[0].Position
	}
	one := sdk.Values{1}
	err := x.eachRunOf(ctx, req.Queries, x.tree.Counts(), x.prefersGroups(x.tree.Counts(), one), func(r *run) error {
		if err := x.checkRanks(r, x.tree.Counts(), one); err != nil {
			return err
		}
		var history search.History
		r.each(one.At, math.Inf(1),
			func(_, query int) { take(query, r.Neighbors(1, math.Inf(1), &history)) },
			func(i int, result search.Found) { take(r.query(i), result.Neighbors(math.Inf(1))) })
		return nil
	})
	if err != nil {
		return sdk.NearestResult{}, err
	}
	var items sdk.Items
	x.describe(&items, positions, true)
	for i, radius := range items.Radii {
		x.moveToSurface(items.Points.At(i), radius, x.pointOf(req.Queries, i), bounds.Value[i])
	}
	return sdk.NearestResult{Bounds: bounds, Points: items.Points, Rows: items.Rows}, nil
}

// moveToSurface replaces a ball's centre by its closest point to a query, which is at a distance.
// It steps from whichever end is nearer, so that the other's size does not cost the point its digits.
func (x *Index) moveToSurface(centre []float64, radius float64, query []float64, distance float64) {
	if distance < radius {
		x.tree.Metric().Toward(centre, query, centre, distance)
	} else {
		x.tree.Metric().Toward(centre, centre, query, radius)
	}
}
