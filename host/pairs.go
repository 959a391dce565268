package host

import (
	"context"
	"math"

	"github.com/geohost/geohost/sdk"
)

// pairsOp sums, for each radius, the counts of all queries, each times that query's weight.
func pairsOp() op {
	o := queryOp("pairs", sdk.CanCount, nil, required(radiusParam(sdk.FloatsParam)))
	o.summarize, o.weighsQueries = runPairs, true
	checkRadii := o.prepare
	o.prepare = func(h *Host, ctx context.Context, j *job) error {
		if in := j.oracles[0].Info(); in.MinEps > 0 || in.Confidence > 0 {
			return sdk.Errorf(sdk.ErrUnsupported, "pairs needs exact counts, which %s does not give", in.Kind)
		}
		return checkRadii(h, ctx, j)
	}
	return o
}

func runPairs(ctx context.Context, j *job, emit func(sdk.Table) error) error {
	radii := j.params.Floats("r")
	totals := make([]pairTotal, len(radii))
	queriesWeighted := false
	err := j.eachWindow(ctx, func(progress *windowProgress, queries sdk.Queries, w window) error {
		queriesWeighted = queriesWeighted || w.Weights != nil
		ask := sdk.RadialCountsRequest{Queries: queries, Radii: radii}
		return eachRadialCounts(sdk.WithReporter(ctx, progress), j.oracles[0], ask, func(first, end int, counts sdk.Bounds) error {
			for i := range end - first {
				weight := 1.0
				if w.Weights != nil {
					weight = w.Weights[first+i]
				}
				for r, count := range counts.Value[i*len(radii):][:len(radii)] {
					totals[r].add(float64(weight * count))
				}
			}
			progress.reach(int64(end))
			return nil
		})
	})
	if err != nil {
		return err
	}
	if j.oracles[0].Info().Weighted && !queriesWeighted {
		sdk.Notef(ctx, "the rows have weights but the queries have none, so each query weighs 1")
	}
	pairs, err := pairCells(totals, queriesWeighted || j.oracles[0].Info().Weighted)
	if err != nil {
		return err
	}
	return emit(sdk.Table{{Name: "r", Cells: sdk.Floats(radii)}, {Name: "pairs", Cells: pairs}})
}

// pairTotal sums terms that are not negative, and keeps apart what the additions round away.
// Of whole terms both parts are whole, so together they are exact beyond 2^53.
type pairTotal struct{ sum, lost float64 }

func (t *pairTotal) add(term float64) {
	larger, smaller := t.sum, term
	if term > t.sum {
		larger, smaller = term, t.sum
	}
	t.sum = larger + smaller
	t.lost += smaller - (t.sum - larger)
}

// mostPairs is above the pairs of two sets of [sdk.MaxRows] rows, and fits an int64.
const mostPairs = 1 << 62

// pairCells returns whole numbers where the totals count rows, and otherwise floats.
func pairCells(totals []pairTotal, weighted bool) (sdk.Cells, error) {
	ints, floats := make(sdk.Ints, len(totals)), make(sdk.Floats, len(totals))
	whole := !weighted
	for i, t := range totals {
		if math.IsInf(t.sum, 0) {
			return nil, sdk.Errorf(sdk.ErrInvalid, "the products of the weights sum to more than %g: scale the weights down", math.MaxFloat64)
		}
		whole = whole && t.sum <= mostPairs && t.sum == math.Trunc(t.sum) && t.lost == math.Trunc(t.lost)
		ints[i], floats[i] = int64(t.sum)+int64(t.lost), t.sum+t.lost
	}
	if whole {
		return ints, nil
	}
	return floats, nil
}
