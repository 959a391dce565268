package laws

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// Trial tries each capability that the oracle offers on the queries, with ranks,
// radii, eps and excluded rows drawn from r.
func (j Judge) Trial(ctx context.Context, r *rand.Rand, points sdk.Points) error {
	t := trial{Judge: j, Rand: r, info: j.Oracle.Info(), queries: sdk.Queries{Points: points}}
	if t.drawsExclusion() {
		t.excludeRows()
	}
	return t.run(ctx)
}

// maxCachedEntries limits a trial's cache of rankings to about 50 MB.
const maxCachedEntries = 1 << 21

func (t *trial) run(ctx context.Context) error {
	j, r := t.Judge, t.Rand
	if t.queries.Len()/max(j.Stride, 1)*j.Set.Len() <= maxCachedEntries {
		j.rankings = map[int]scan.Ranking{}
	}
	eps := max([]float64{0, 0, 0.01, 0.3, 2}[r.IntN(5)], t.info.MinEps)
	arePoints := j.Set.Distance == nil
	geometry := r.IntN(2) == 0 && arePoints
	checks := []struct {
		capability sdk.Capability
		run        func() error
	}{
		{sdk.CanNearest, func() error { return j.Nearest(ctx, sdk.NearestRequest{Queries: t.queries, Eps: eps}) }},
		{sdk.CanKth, func() error {
			ranks := []sdk.Values{t.ranks(), t.ranks(), t.ranks()}
			if ranks[0] == nil {
				return nil
			}
			return j.Kth(ctx, sdk.KthRequest{Queries: t.queries, K: ranks, Eps: eps, Geometry: geometry})
		}},
		{sdk.CanCount, func() error {
			req := sdk.CountRequest{Queries: t.queries, Radius: t.radii(), Eps: eps}
			if err := j.Count(ctx, req); err != nil {
				return err
			}
			req.Ceiling = max(t.info.Weight/4, 1)
			if err := j.Count(ctx, req); err != nil {
				return fmt.Errorf("with a ceiling of %v: %w", req.Ceiling, err)
			}
			return nil
		}},
		{sdk.CanNeighbors, func() error {
			req := sdk.NeighborsRequest{Queries: t.queries, K: t.values(t.rowCount), Geometry: geometry}
			if r.IntN(2) == 0 {
				req.Radius = t.radii()
			}
			return j.Neighbors(ctx, req)
		}},
		{sdk.CanWithin, func() error {
			return j.Within(ctx, sdk.WithinRequest{Queries: t.queries, Radius: t.radii(), Geometry: geometry})
		}},
		{sdk.CanPowerSums, func() error {
			req := sdk.PowerSumsRequest{Queries: t.queries, K: t.ranks(), Power: []float64{2, 2, 0.5}[r.IntN(3)], Eps: eps}
			if req.K == nil {
				return nil
			}
			return j.PowerSums(ctx, req)
		}},
		{sdk.CanRadialCounts, func() error {
			return j.RadialCounts(ctx, sdk.RadialCountsRequest{Queries: t.queries, Radii: t.severalRadii(), Eps: eps})
		}},
		{sdk.CanPairCounts, func() error {
			return j.PairCounts(ctx, sdk.PairCountsRequest{Queries: t.queries, Weights: t.queryWeights(), Radii: t.severalRadii()})
		}},
		{sdk.CanItems, func() error {
			if !arePoints {
				return nil
			}
			return j.Items(ctx)
		}},
		{sdk.CanSums, func() error { return t.trySums(ctx, j) }},
	}
	for _, check := range checks {
		if sdk.CapabilitiesOf(j.Oracle).Has(check.capability) {
			if err := check.run(); err != nil {
				return fmt.Errorf("%v: %w", check.capability, err)
			}
		}
	}
	return nil
}

type trial struct {
	Judge
	*rand.Rand
	info    sdk.Info
	queries sdk.Queries
}

// drawsExclusion decides whether the queries will leave rows out.
func (t *trial) drawsExclusion() bool {
	return t.Set.Len() > 1 && t.info.Ranks == nil && t.info.MinRank == 0 && t.IntN(2) == 0
}

// excludes reports whether the queries may leave rows out.
func (t *trial) excludes() bool {
	return t.queries.Exclude != nil || t.queries.Own != nil && t.queries.Own.ExcludeSelf
}

// anyRanking ranks the whole set from one of the queries.
func (t *trial) anyRanking() scan.Ranking {
	point, _ := t.query(t.queries, t.IntN(t.queries.Len()))
	return t.Set.Rank(point, sdk.NoRow)
}

// excludeRows mostly leaves out an item near each query, where it matters.
func (t *trial) excludeRows() {
	t.queries.Exclude = make([]int64, t.queries.Len())
	for i := range t.queries.Exclude {
		query := t.queries.Points.At(i)
		entry := t.Set.Entry(query, t.IntN(t.Set.Len()))
		switch t.IntN(8) {
		case 0:
			entry.Row = sdk.NoRow
		case 1, 2:
		default:
			for item := range t.Set.Len() {
				if other := t.Set.Entry(query, item); other.Distance < entry.Distance {
					entry = other
				}
			}
		}
		t.queries.Exclude[i] = entry.Row
	}
}

// values draws one value for the batch, or now and then one for each query.
func (t *trial) values(draw func() float64) sdk.Values {
	values := make(sdk.Values, 1)
	if t.IntN(4) == 0 {
		values = make(sdk.Values, t.queries.Len())
	}
	for i := range values {
		values[i] = draw()
	}
	return values
}

// upTo draws a whole number from 1 to n, as often small as large, and often n itself.
func (t *trial) upTo(n int) float64 {
	return min(math.Floor(stablemath.Pow(1.5*float64(n), t.Float64())), float64(n))
}

func (t *trial) rowCount() float64 {
	if t.excludes() {
		return t.upTo(t.Set.Len() - 1)
	}
	return t.upTo(t.Set.Len())
}

// ranks returns nil where the set has no weight to rank.
func (t *trial) ranks() sdk.Values {
	if fixed := t.info.Ranks; fixed != nil {
		return t.values(func() float64 { return fixed[t.IntN(len(fixed))] })
	}
	if t.Set.Weights == nil {
		return t.values(func() float64 { return max(t.rowCount()-float64(float64(t.IntN(4)/3)/2), t.info.MinRank) })
	}
	// Any row may be left out, so stay within the weight of all but the heaviest.
	total, heaviest := 0.0, 0.0
	for _, weight := range t.Set.Weights {
		if t.excludes() && weight > heaviest {
			weight, heaviest = heaviest, weight
		}
		total += weight
	}
	if total == 0 {
		return nil
	}
	return t.values(func() float64 { return max(total*t.upTo(t.Set.Len())/float64(t.Set.Len()), t.info.MinRank) })
}

// radii are distances of actual items, so that an item lies on the edge.
func (t *trial) radii() sdk.Values {
	var rankings [2]scan.Ranking
	for i := range rankings {
		rankings[i] = t.anyRanking()
	}
	return t.values(func() float64 { return rankings[t.IntN(2)][int(t.upTo(t.Set.Len()))-1].Distance })
}
