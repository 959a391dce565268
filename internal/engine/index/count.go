package index

import (
	"context"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// Count bounds the weight within a radius of each query, without listing items.
func (x *Index) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	if err := req.Check(x.info); err != nil {
		return sdk.Bounds{}, err
	}
	return x.count(ctx, req, x.tree.Weights())
}

func (x *Index) count(ctx context.Context, req sdk.CountRequest, weights *tree.Weights) (sdk.Bounds, error) {
	res := newBounds(req.Queries.Len(), req.Eps)
	if req.Eps == 0 {
		req.Queries = x.asOwnRows(ctx, req.Queries)
	}
	err := x.eachRun(ctx, req.Queries, weights, func(r *run) error {
		for i := range r.indices {
			query := r.seek(i)
			if req.Ceiling > 0 && req.Eps == 0 {
				res.Value[query] = r.CountUpTo(req.Radius.At(query), req.Ceiling)
				continue
			}
			res.Lower[query], res.Upper[query] = r.Count(req.Radius.At(query), req.Eps)
			res.Value[query] = res.Upper[query]
		}
		return nil
	})
	if err != nil {
		return sdk.Bounds{}, err
	}
	return res, nil
}

// PowerSums returns exact sums of powers of the k smallest distances. Squares of
// Euclidean points cost no more than the k-th distance does; other sums visit k items.
func (x *Index) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	if err := req.Check(x.info); err != nil {
		return sdk.Bounds{}, err
	}
	res := newBounds(req.Queries.Len(), 0)
	err := x.eachRun(ctx, req.Queries, x.tree.Weights(), func(r *run) error {
		if err := x.checkRanks(r, x.tree.Weights(), req.K); err != nil {
			return err
		}
		if x.sumsByListing(req) {
			x.listPowerSums(r, req, res.Value)
			return nil
		}
		var history search.History
		for i := range r.indices {
			query := r.seek(i)
			k := req.K.At(query)
			r.WeighBy(x.tree.Fitted())
			kth := r.Kth(k, 0, &history).Distance
			r.WeighBy(x.tree.Weights())
			res.Value[query] = r.PowerSum(k, req.Power, kth)
		}
		return nil
	})
	return res, err
}
