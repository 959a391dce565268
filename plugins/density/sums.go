package density

import (
	"cmp"
	"context"

	"github.com/geohost/geohost/sdk"
)

// sums bounds the sum of f by the cheapest means that the oracle offers.
func (m *measure) sums(ctx context.Context, source sdk.Oracle, queries sdk.Queries, eps float64) (b sdk.Bounds, err error) {
	if m.in.Ranks != nil {
		return b, needsEveryRank(m.Measure, m.in.Kind)
	}
	if err := (sdk.KthRequest{Queries: queries, K: sdk.Ranks(m.K), Eps: m.in.MinEps}).Check(m.in); err != nil {
		return b, err
	}
	offered := sdk.CapabilitiesOf(source)
	// An index sums squares from subtrees, and any other power item by item.
	quick := m.Power == 2 && !m.in.Balls && (m.metric == nil || m.metric.IsEuclidean())
	exact := eps == 0 && m.in.MinEps == 0
	switch {
	case !m.general && offered.Has(sdk.CanPowerSums) && (quick || exact):
		return sdk.PowerSums(ctx, source, sdk.PowerSumsRequest{Queries: queries, K: sdk.Values{m.K}, Power: m.Power, Eps: max(eps, m.in.MinEps)})
	case m.in.MinRank > 0:
		b, err = m.byCounts(ctx, source, queries)
	case exact && !m.in.Weighted && offered.Has(sdk.CanNeighbors), exact && offered.Has(sdk.CanWithin):
		b, err = m.byListing(ctx, source, queries)
	default:
		b, err = m.byRanks(ctx, source, queries, nil, eps)
	}
	return b, cmp.Or(err, m.failure())
}

func needsEveryRank(measure Measure, kind string) error {
	return sdk.Errorf(sdk.ErrUnsupported, "the measure %s needs every rank up to k, but %s holds fixed ranks: use density.sketch", measure, kind)
}

// countSteps is how many radii byCounts asks about.
const countSteps = 64

// byCounts serves an oracle without the low ranks, such as a sample. Each rise of f
// counts for the weight, up to k, that lies beyond it.
func (m *measure) byCounts(ctx context.Context, source sdk.Oracle, queries sdk.Queries) (sdk.Bounds, error) {
	kth, err := sdk.Kth(ctx, source, sdk.KthRequest{Queries: queries, K: sdk.Ranks(m.K), Eps: m.in.MinEps})
	n := queries.Len()
	b := newBounds(n)
	last := make([]sample, n)
	radii := make(sdk.Values, n)
	var before sdk.Bounds
	for step := 0; step <= countSteps && err == nil; step++ {
		for i := range radii {
			radii[i] = kth.Upper[i] * float64(step) / countSteps
		}
		var counts sdk.Bounds
		counts, err = sdk.Count(ctx, source, sdk.CountRequest{Queries: queries, Radius: radii, Eps: m.in.MinEps})
		for i := 0; i < n && err == nil; i++ {
			next := sample{radii[i], m.at(radii[i])}
			if step == 0 {
				b.Value[i], b.Lower[i], b.Upper[i] = m.K*next.y, m.K*next.y, m.K*next.y
				last[i] = next
				continue
			}
			m.rises(last[i], next)
			if next.y > last[i].y {
				rise := next.y - last[i].y
				b.Value[i] += float64(rise * (max(m.K-before.Value[i], 0) + max(m.K-counts.Value[i], 0)) / 2)
				b.Lower[i] += float64(rise * max(m.K-counts.Upper[i], 0))
				b.Upper[i] += float64(rise * max(m.K-before.Lower[i], 0))
			}
			last[i] = next
		}
		before = counts
	}
	return b, err
}
