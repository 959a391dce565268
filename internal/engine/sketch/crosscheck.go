package sketch

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/geohost/geohost/sdk"
)

// crossChecks is how many queries of each sort a finished sketch is tried on.
const crossChecks = 512

// trialScales is how many times a trial query may halve its distance to an item.
const trialScales = 16

// crossCheck refuses a finished sketch that contradicts its source. That catches what no
// listing from outside the set can: a hollow shape reported as a ball, or another metric.
func (b *builder) crossCheck(ctx context.Context) error {
	if b.source.exactGeometry {
		return nil
	}
	queries := b.trialQueries()
	for _, k := range b.Ranks {
		b.k = k
		truth, err := b.kth(ctx, queries, false)
		if err != nil {
			return err
		}
		slacks := make([]float64, queries.Len())
		for i := range slacks {
			slacks[i] = b.source.tolerance(truth.Upper[i])
		}
		lowers, uppers, err := b.around(ctx, queries, truth.Bounds, slacks)
		if err != nil {
			return err
		}
		got, err := b.Kth(ctx, sdk.KthRequest{Queries: sdk.Queries{Points: queries}, K: sdk.Ranks(b.k), Eps: b.Eps})
		if err != nil {
			return err
		}
		for i := range slacks {
			if got.Lower[i] > uppers[i]*(1+rounding) || got.Upper[i] < lowers[i]*(1-rounding) {
				return sdk.Errorf(sdk.ErrUnsupported, "%s would answer %v at %v, where %s gives %v to %v: it needs distances in the oracle's metric, to the points or balls that it reports",
					b.kind, got.Value[i], queries.At(i), b.source.name(), max(lowers[i], 0), uppers[i])
			}
		}
	}
	return nil
}

// trialQueries returns points of the set's box, points at many scales about the items
// that are kept, and the centres of those that are balls.
func (b *builder) trialQueries() sdk.Points {
	r := rand.New(rand.NewPCG(1, 2))
	queries := sdk.Points{Dim: b.Dim}
	kept := b.items.Points
	for range crossChecks {
		point := make([]float64, b.Dim)
		for axis := range point {
			point[axis] = clamped(min(b.Min[axis]+float64(r.Float64()*(b.Max[axis]-b.Min[axis])), b.Max[axis]))
		}
		queries.Coords = append(queries.Coords, point...)
		if kept.Len() > 0 {
			centre := kept.At(r.IntN(kept.Len()))
			b.metric.Toward(point, centre, point, math.Ldexp(b.metric.Between(centre, point), -1-r.IntN(trialScales)))
			queries.Coords = append(queries.Coords, point...)
		}
	}
	if b.Balls {
		// A hollow shape differs most from a ball at its centre.
		queries.Coords = append(queries.Coords, kept.Coords...)
	}
	return queries
}
