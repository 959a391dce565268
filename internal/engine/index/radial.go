package index

import (
	"context"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/sdk"
)

// RadialCounts bounds the weight within each of several radii of each query, without listing items.
// Exact counts share one descent. Approximate ones each stop at a depth of their own, as in [Index.Count].
func (x *Index) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	if err := req.Check(x.info); err != nil {
		return sdk.Bounds{}, err
	}
	width := len(req.Radii)
	res := newBounds(req.Queries.Len()*width, req.Eps)
	shells := search.NewShells(x.tree.Metric(), req.Radii)
	exactly := func(r *run) error {
		counter := r.RadialCounter(shells)
		for i := range r.indices {
			query := r.seek(i)
			counter.Add(1)
			counter.Drain(res.Value[query*width:][:width])
		}
		return nil
	}
	singly := func(r *run) error {
		for j, radius := range req.Radii {
			for i := range r.indices {
				at := r.seek(i)*width + j
				res.Lower[at], res.Upper[at] = r.Count(radius, req.Eps)
				res.Value[at] = res.Upper[at]
			}
		}
		return nil
	}
	answer := exactly
	if req.Eps > 0 || width == 1 {
		answer = singly
	}
	if err := x.eachRun(ctx, req.Queries, x.tree.Weights(), answer); err != nil {
		return sdk.Bounds{}, err
	}
	return res, nil
}
