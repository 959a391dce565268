package points

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/geohost/geohost/sdk"
)

// floatBits is how many bits of a float64 are not its sign. Floats that are not
// negative have the same order as those bits do when read as a whole number.
const floatBits = 63

// countByRanks counts for an oracle that offers only Kth. It finds the highest rank
// whose distance is within each radius, one bit of that rank at a time.
func countByRanks(ctx context.Context, o sdk.Oracle, req sdk.CountRequest) (sdk.Bounds, error) {
	in, n := o.Info(), req.Queries.Len()
	total := cmp.Or(in.Weight, float64(in.Size))
	excludes := slices.ContainsFunc(req.Queries.Exclude, func(row int64) bool { return row != sdk.NoRow })
	if total == 0 || in.MinEps > 0 || excludes {
		return sdk.Bounds{}, sdk.Errorf(sdk.ErrUnsupported, "%s offers no count, so in a union it must be exact, know its weight and keep all its rows", in.Kind)
	}
	counts, ranks := make([]float64, n), make(sdk.Values, n)
	// Real ranks are bisected by their bits, so that a light weight is found as exactly as a heavy one.
	top := bits.Len64(uint64(total)) - 1
	if in.Weighted {
		top = floatBits - 1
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
	for i := range counts {
		// A weight reaches ranks slightly above itself, so the highest rank reached overstates it.
		if in.Weighted && counts[i] < total {
			counts[i] = sdk.Threshold(counts[i])
		}
	}
	return sdk.Bounds{Value: counts, Lower: counts, Upper: counts}, nil
}

// Kth finds each k-th distance as the smallest radius whose count reaches k.
func (u *union) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	n := req.Queries.Len()
	res := sdk.KthResult{Bounds: zeroBounds(n * len(req.K))}
	for j, ranks := range req.K {
		lower, upper, err := u.bisectRadii(ctx, req.Queries, ranks, req.Eps)
		if err != nil {
			return res, err
		}
		for i := range n {
			if lower[i] == math.MaxFloat64 {
				return res, sdk.Errorf(sdk.ErrRank, "k = %.15g is out of range: the union weighs less", ranks.At(i))
			}
			at := i*len(req.K) + j
			res.Value[at] = upper[i]
			res.Lower[at] = lower[i]
			// A count may include weight out to 1+inputEps times its radius.
			res.Upper[at] = upper[i] * (1 + u.inputEps)
		}
	}
	return res, nil
}

// bisectRadii brackets, for each query, the smallest radius whose count reaches its rank, as tightly as eps
// needs. Each round halves the number of floats between the bounds, so floatBits rounds leave just one.
func (u *union) bisectRadii(ctx context.Context, queries sdk.Queries, ranks sdk.Values, eps float64) (lower, upper []float64, err error) {
	n := queries.Len()
	lower = make([]float64, n)
	upper = slices.Repeat([]float64{math.MaxFloat64}, n)
	radii := make(sdk.Values, n)
	for tooWide := true; tooWide; {
		tooWide = false
		for i := range radii {
			radii[i] = math.Float64frombits((math.Float64bits(lower[i]) + math.Float64bits(upper[i])) / 2)
			if lower[i] < upper[i] && upper[i]*(1+u.inputEps) > (1+eps)*lower[i] {
				tooWide = true
			}
		}
		counts, err := u.Count(ctx, sdk.CountRequest{Queries: queries, Radius: radii})
		if err != nil {
			return nil, nil, err
		}
		for i, count := range counts.Value {
			if count >= sdk.Threshold(ranks.At(i)) {
				upper[i] = radii[i]
			} else {
				lower[i] = math.Nextafter(radii[i], upper[i])
			}
		}
	}
	return lower, upper, nil
}
