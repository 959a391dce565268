package index

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// Kth bounds the k-th distances of a batch, without listing k items.
func (x *Index) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	if err := req.Check(x.info); err != nil {
		return sdk.KthResult{}, err
	}
	n, mass := req.Queries.Len()*len(req.K), x.tree.Weights()
	res := sdk.KthResult{Bounds: newBounds(n, req.Eps), Witnesses: sdk.Items{Rows: bulk.Make[int64](n)}}
	var witnesses []int32
	if req.Geometry {
		witnesses = make([]int32, n)
	}
	err := x.sweep(ctx, req.Queries, mass, func(l *leg) error {
		l.answers = resize(l.answers, len(l.run))
		for j, ranks := range req.K {
			if err := l.checkRanks(x, mass, ranks); err != nil {
				return err
			}
			var trail tree.Trail
			l.each(ranks.At,
				func(i, query int) { l.answers[i] = l.Kth(ranks.At(query), req.Eps, &trail) },
				func(i, query int) { l.answers[i] = l.ScannedKth(ranks.At(query)) })
			// Each column is scattered in one tight loop, so that its cache misses overlap.
			first, stride := l.start*len(req.K)+j, len(req.K)
			for i, query := range l.run {
				res.Value[first+int(query)*stride] = l.answers[i].Distance
			}
			for i, query := range l.run {
				res.Witnesses.Rows[first+int(query)*stride] = x.tree.Row(l.answers[i].Witness)
			}
			for i := 0; req.Eps > 0 && i < len(l.run); i++ {
				at := first + int(l.run[i])*stride
				res.Lower[at], res.Upper[at] = l.answers[i].Lower, l.answers[i].Upper
			}
			for i := 0; req.Geometry && i < len(l.run); i++ {
				witnesses[first+int(l.run[i])*stride] = l.answers[i].Witness
			}
		}
		return nil
	})
	if err != nil {
		return sdk.KthResult{}, err
	}
	if req.Geometry {
		x.describe(&res.Witnesses, witnesses, true)
	}
	return res, nil
}

// checkReach refuses a rank that the mass cannot reach without the excluded item.
func (x *Index) checkReach(mass *tree.Weights, k float64, excluded int32) error {
	if sdk.Threshold(k) <= mass.Without(excluded) {
		return nil
	}
	if excluded == tree.None {
		return sdk.Errorf(sdk.ErrRank, "k = %.15g is out of range: the total weight is %.15g", k, mass.Total())
	}
	rest := "the set has %.15g rows"
	if mass.Weighted() {
		rest = "the total weight is %.15g"
	}
	return sdk.Errorf(sdk.ErrRank, "k = %.15g is out of range: without row %d, "+rest, k, x.tree.Row(excluded), mass.Without(excluded))
}

// Nearest finds the closest point of the closest item to each query exactly, whatever eps allows.
func (x *Index) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	if err := req.Check(x.info); err != nil {
		return sdk.NearestResult{}, err
	}
	bounds, positions := newBounds(req.Queries.Len(), 0), make([]int32, req.Queries.Len())
	err := x.sweep(ctx, req.Queries, x.tree.Counts(), func(l *leg) error {
		one := sdk.Values{1}
		if err := l.checkRanks(x, x.tree.Counts(), one); err != nil {
			return err
		}
		take := func(query int, list []tree.Neighbor) {
			bounds.Value[query], positions[query] = list[0].Distance, list[0].Position
		}
		l.each(one.At,
			func(_, query int) { take(query, l.Neighbors(1, math.Inf(1), nil)) },
			func(_, query int) { take(query, l.ScannedNeighbors(1, math.Inf(1))) })
		return nil
	})
	if err != nil {
		return sdk.NearestResult{}, err
	}
	var items sdk.Items
	x.describe(&items, positions, true)
	for i, radius := range items.Radii {
		// From whichever end is nearer, so that the other's size does not blur the point.
		if point, query := items.Points.At(i), req.Queries.Points.At(i); bounds.Value[i] < radius {
			x.tree.Metric().Toward(point, query, point, bounds.Value[i])
		} else {
			x.tree.Metric().Toward(point, point, query, radius)
		}
	}
	return sdk.NearestResult{Bounds: bounds, Points: items.Points, Rows: items.Rows}, nil
}

// Count bounds the weight within a radius of each query, without listing items.
func (x *Index) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	if err := req.Check(x.info); err != nil {
		return sdk.Bounds{}, err
	}
	return x.count(ctx, req, x.tree.Weights())
}

func (x *Index) count(ctx context.Context, req sdk.CountRequest, mass *tree.Weights) (sdk.Bounds, error) {
	res := newBounds(req.Queries.Len(), req.Eps)
	err := x.sweep(ctx, req.Queries, mass, func(l *leg) error {
		for i := range l.run {
			query := l.aim(i)
			res.Lower[query], res.Upper[query] = l.Count(req.Radius.At(query), req.Eps)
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
	err := x.sweep(ctx, req.Queries, x.tree.Weights(), func(l *leg) error {
		var trail tree.Trail
		err := l.checkRanks(x, x.tree.Weights(), req.K)
		for i := 0; i < len(l.run) && err == nil; i++ {
			query := l.aim(i)
			res.Value[query] = l.PowerSum(req.K.At(query), req.Power, l.Kth(req.K.At(query), 0, &trail).Distance)
		}
		return err
	})
	return res, err
}
