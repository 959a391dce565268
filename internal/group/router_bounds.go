package group

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/sdk"
)

// filledBounds returns n answers that are all exactly value.
func filledBounds(n int, value float64) sdk.Bounds {
	values := slices.Repeat([]float64{value}, n)
	return sdk.Bounds{Value: values, Lower: slices.Clone(values), Upper: slices.Clone(values)}
}

// compactBounds lets exact answers share one column, which is then all that crosses the wire.
func compactBounds(b sdk.Bounds) sdk.Bounds {
	if slices.Equal(b.Lower, b.Value) && slices.Equal(b.Upper, b.Value) {
		b.Lower, b.Upper = b.Value, b.Value
	}
	return b
}

// place says where a member's answers go in those of a batch, which has width for each query.
type place struct {
	// positions holds the queries. The member gave count answers to each, which go at offset and after.
	positions            []int32
	width, offset, count int
}

func scatter[T any](whole, part []T, p place) error {
	if len(part) != len(p.positions)*p.count {
		return fmt.Errorf("the oracle is at fault: it gave %d answers, not %d", len(part), len(p.positions)*p.count)
	}
	for i, at := range p.positions {
		for j := range p.count {
			whole[int(at)*p.width+p.offset+j] = part[i*p.count+j]
		}
	}
	return nil
}

func scatterBounds(whole, part sdk.Bounds, p place) error {
	return errors.Join(scatter(whole.Value, part.Value, p), scatter(whole.Lower, part.Lower, p), scatter(whole.Upper, part.Upper, p))
}

// Count implements [sdk.CountOracle].
func (r *Router) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	return r.counts(ctx, req.Queries, 1, func(ctx context.Context, b *Batch, g int) (sdk.Bounds, error) {
		part := req
		part.Queries, part.Radius = b.Queries(g), b.Values(req.Radius, g)
		return sdk.Count(ctx, r.members[g], part)
	})
}

// RadialCounts implements [sdk.RadialCountsOracle].
func (r *Router) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	return r.counts(ctx, req.Queries, len(req.Radii), func(ctx context.Context, b *Batch, g int) (sdk.Bounds, error) {
		part := req
		part.Queries = b.Queries(g)
		return sdk.RadialCounts(ctx, r.members[g], part)
	})
}

// counts joins the members' counts, of which each query has width.
func (r *Router) counts(ctx context.Context, queries sdk.Queries, width int, ask func(context.Context, *Batch, int) (sdk.Bounds, error)) (sdk.Bounds, error) {
	b, err := r.groups.Divide(queries)
	if err != nil {
		return sdk.Bounds{}, err
	}
	whole := filledBounds(queries.Len()*width, 0)
	err = r.eachAsked(ctx, b, func(ctx context.Context, g int) error {
		part, err := ask(ctx, b, g)
		if err != nil {
			return err
		}
		return scatterBounds(whole, part, place{positions: b.Positions(g), width: width, count: width})
	})
	return compactBounds(whole), err
}

// Kth implements [sdk.KthOracle].
func (r *Router) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	if req.Geometry {
		return sdk.KthResult{}, errGeometry
	}
	b, err := r.groups.Divide(req.Queries)
	if err != nil {
		return sdk.KthResult{}, err
	}
	n := req.Queries.Len() * len(req.K)
	whole := sdk.KthResult{Bounds: filledBounds(n, math.Inf(1)), Witnesses: sdk.Items{Rows: slices.Repeat([]int64{sdk.NoRow}, n)}}
	err = r.eachAsked(ctx, b, func(ctx context.Context, g int) error {
		part := sdk.KthRequest{Queries: b.Queries(g), Eps: req.Eps}
		for _, k := range req.K {
			part.K = append(part.K, b.Values(k, g))
		}
		return kthInto(ctx, whole, r.members[g], part, place{positions: b.Positions(g), width: len(req.K), count: len(req.K)})
	})
	whole.Bounds = compactBounds(whole.Bounds)
	return whole, err
}

// kthInto puts a member's answers in their place. If it refuses a k, the request is
// halved, first by rank and then by query, until all that can be answered has been.
func kthInto(ctx context.Context, whole sdk.KthResult, member sdk.Oracle, req sdk.KthRequest, p place) error {
	res, err := sdk.Kth(ctx, member, req)
	if err == nil {
		return errors.Join(scatterBounds(whole.Bounds, res.Bounds, p), scatter(whole.Witnesses.Rows, res.Witnesses.Rows, p))
	}
	if !errors.Is(err, sdk.ErrRank) {
		return err
	}
	left, right, leftPlace, rightPlace := req, req, p, p
	switch n := req.Queries.Len(); {
	case len(req.K) > 1:
		half := len(req.K) / 2
		left.K, right.K = req.K[:half], req.K[half:]
		leftPlace.count, rightPlace.offset, rightPlace.count = half, p.offset+half, p.count-half
	case n > 1 && mayReachRank(member.Info(), req):
		half := n / 2
		left.Queries, left.K = req.Queries.Slice(0, half), []sdk.Values{sliceValues(req.K[0], 0, half)}
		right.Queries, right.K = req.Queries.Slice(half, n), []sdk.Values{sliceValues(req.K[0], half, n)}
		leftPlace.positions, rightPlace.positions = p.positions[:half], p.positions[half:]
	default:
		return nil
	}
	if err := kthInto(ctx, whole, member, left, leftPlace); err != nil {
		return err
	}
	return kthInto(ctx, whole, member, right, rightPlace)
}

// mayReachRank reports whether some queries may have the one rank that was refused for the batch.
// They differ only in their own k, or in the weight that they leave out.
func mayReachRank(in sdk.Info, req sdk.KthRequest) bool {
	k, own := req.K[0], req.Queries.Own
	switch {
	case len(k) > 1:
		return true
	case in.Weight > 0 && sdk.Threshold(k[0]) > in.Weight:
		return false
	case own != nil:
		return own.ExcludeSelf && in.Weighted
	}
	return req.Queries.Exclude != nil
}
