package points

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/geohost/geohost/sdk"
)

// countByRanks finds the highest rank within each radius, by bisection.
func countByRanks(ctx context.Context, o sdk.Oracle, req sdk.CountRequest) (sdk.Bounds, error) {
	in, n := o.Info(), req.Queries.Len()
	total := cmp.Or(in.Weight, float64(in.Size))
	if total == 0 || in.MinEps > 0 || slices.ContainsFunc(req.Queries.Exclude, func(row int64) bool { return row != sdk.NoRow }) {
		return sdk.Bounds{}, sdk.Errorf(sdk.ErrUnsupported, "%s offers no count, so in a union it must be exact, know its weight and keep all its rows", in.Kind)
	}
	counts, ranks := make([]float64, n), make(sdk.Values, n)
	// Real ranks are bisected by their bits, so that a light weight is found as exactly as a heavy one.
	top := bits.Len64(uint64(total)) - 1
	if in.Weighted {
		top = 62
	}
	for bit := top; bit >= 0; bit-- {
		for i, count := range counts {
			if in.Weighted {
				ranks[i] = math.Float64frombits(min(math.Float64bits(count)+1<<bit, math.Float64bits(total)))
			} else {
				ranks[i] = min(count+math.Ldexp(1, bit), total)
			}
		}
		res, err := sdk.Kth(ctx, o, sdk.KthRequest{Queries: req.Queries, K: []sdk.Values{ranks}})
		if err != nil {
			return sdk.Bounds{}, err
		}
		for i, distance := range res.Value {
			if distance <= req.Radius.At(i) {
				counts[i] = ranks[i]
			}
		}
	}
	for i := 0; in.Weighted && i < n; i++ {
		if counts[i] < total {
			counts[i] = sdk.Threshold(counts[i])
		}
	}
	return sdk.Bounds{Value: counts, Lower: counts, Upper: counts}, nil
}

// Kth bisects the radius by counts. It halves the floats between the bounds, so 63 rounds leave the exact distance.
func (u *union) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	n := req.Queries.Len()
	res := sdk.KthResult{Bounds: sdk.Bounds{Value: make([]float64, n*len(req.K)), Lower: make([]float64, n*len(req.K)), Upper: make([]float64, n*len(req.K))}}
	for j, ranks := range req.K {
		lower, upper, radii := make([]float64, n), slices.Repeat([]float64{math.MaxFloat64}, n), make(sdk.Values, n)
		for open := true; open; {
			open = false
			for i := range radii {
				radii[i] = math.Float64frombits((math.Float64bits(lower[i]) + math.Float64bits(upper[i])) / 2)
				open = open || lower[i] < upper[i] && upper[i]*(1+u.inputEps) > (1+req.Eps)*lower[i]
			}
			counts, err := u.Count(ctx, sdk.CountRequest{Queries: req.Queries, Radius: radii})
			if err != nil {
				return res, err
			}
			for i, count := range counts.Value {
				if count >= sdk.Threshold(ranks.At(i)) {
					upper[i] = radii[i]
				} else {
					lower[i] = math.Nextafter(radii[i], upper[i])
				}
			}
		}
		for i := range n {
			if lower[i] == math.MaxFloat64 {
				return res, sdk.Errorf(sdk.ErrRank, "k = %.15g is out of range: the union weighs less", ranks.At(i))
			}
			at := i*len(req.K) + j
			res.Value[at], res.Lower[at], res.Upper[at] = upper[i], lower[i], upper[i]*(1+u.inputEps)
		}
	}
	return res, nil
}
