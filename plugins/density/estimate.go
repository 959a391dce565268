package density

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/locality"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// Estimate bounds a measure at each query, over any oracle that offers Kth. It takes
// power sums, or listings, where they are offered and cheaper. The bounds are only as
// sure as the oracle's: over a sample they are probable. [LOF] needs the items instead.
func Estimate(ctx context.Context, source sdk.Oracle, queries sdk.Queries, opts Options) (sdk.Bounds, error) {
	return estimateWith(ctx, new(lofCache), source, queries, opts)
}

// estimateWith is Estimate for a caller that asks about one set many times.
func estimateWith(ctx context.Context, cache *lofCache, source sdk.Oracle, queries sdk.Queries, opts Options) (sdk.Bounds, error) {
	if opts.Measure == LOF {
		return cache.estimate(ctx, source, queries, opts)
	}
	in := source.Info()
	in.Capabilities = sdk.CapabilitiesOf(source)
	m, err := newMeasure(opts, in)
	if err != nil {
		return sdk.Bounds{}, err
	}
	if m.Measure != KNN {
		return m.estimate(ctx, source, queries, m.Eps, m.Log)
	}
	eps := innerEps(m.Eps, float64(m.in.Dim))
	least := stablemath.Expm1(float64(m.in.Dim) * stablemath.Log1p(m.in.MinEps))
	if m.Eps > 0 && m.Eps < least*(1-epsMargin) && m.in.Factor == 0 {
		return sdk.Bounds{}, sdk.Errorf(sdk.ErrUnsupported, "%s holds distances within eps = %v, and so densities only within %.3g: give a larger eps, or none, or use density.sketch",
			m.in.Kind, m.in.MinEps, least)
	}
	res, err := sdk.Kth(ctx, source, sdk.KthRequest{Queries: queries, K: sdk.Ranks(m.K), Eps: max(eps, m.in.MinEps)})
	if err != nil {
		return sdk.Bounds{}, err
	}
	return m.presentAll(res.Bounds)
}

// estimate bounds DTM or Sum, or its logarithm.
func (m *measure) estimate(ctx context.Context, source sdk.Oracle, queries sdk.Queries, eps float64, log bool) (sdk.Bounds, error) {
	if m.Measure == DTM {
		eps = innerEps(eps, 1/m.Power)
	}
	sums, err := m.sums(ctx, source, queries, eps)
	if err != nil {
		return sdk.Bounds{}, err
	}
	b := newBounds(len(sums.Value))
	var extreme []int32
	for i := range sums.Value {
		b.Value[i] = m.finish(sums.Value[i], 1, log)
		b.Lower[i] = m.finish(sums.Lower[i], 1, log)
		b.Upper[i] = m.finish(sums.Upper[i], 1, log)
		if !m.general && (m.Measure == DTM || log) && !(sums.Lower[i] >= leastSum && sums.Upper[i] <= math.MaxFloat64) {
			extreme = append(extreme, int32(i))
		}
	}
	err = m.rescale(ctx, source, queries, extreme, eps, log, b)
	for i, value := range b.Value { // A power or a logarithm may be an ulp out of order.
		b.Lower[i], b.Upper[i] = min(b.Lower[i], value), max(b.Upper[i], value)
	}
	return b, err
}

// finish turns a sum over distances, measured in a unit, into the measure or its logarithm.
func (m *measure) finish(sum, unit float64, log bool) float64 {
	switch {
	case m.Measure == Sum && log:
		return stablemath.Log(sum) + float64(m.Power*stablemath.Log(unit))
	case m.Measure == Sum:
		return sum
	case log:
		return stablemath.Log(m.finish(sum, unit, false))
	case m.Power == 2:
		return unit * math.Sqrt(sum/m.K)
	}
	return unit * stablemath.Pow(sum/m.K, 1/m.Power)
}

const (
	// leastSum is where terms that underflow, each under 1e-307, may start to matter.
	leastSum = 1e-280
	// unitSpan is the most powers of 2 by which the k-th terms of queries that share a unit differ.
	unitSpan = 500
	// maxUnitStep is the most powers of 2 between one unit and the next.
	maxUnitStep = 64
)

// rescale answers again those queries whose sums left the range of a float64, though their
// roots or logarithms are ordinary. It measures their distances in units near the k-th.
func (m *measure) rescale(ctx context.Context, source sdk.Oracle, queries sdk.Queries, extreme []int32, eps float64, log bool, b sdk.Bounds) error {
	if len(extreme) == 0 {
		return nil
	}
	queries, err := asPoints(ctx, source, queries)
	if err != nil {
		return err
	}
	kth, err := sdk.Kth(ctx, source, sdk.KthRequest{Queries: subset(queries, extreme), K: sdk.Ranks(m.K), Eps: m.in.MinEps})
	if err != nil {
		return err
	}
	byUnit, step := map[float64][]int32{}, min(unitSpan/m.Power, maxUnitStep)
	for j, i := range extreme {
		if distance := kth.Upper[j]; distance > 0 {
			unit := stablemath.Pow(2, step*math.Ceil(stablemath.Log2(distance)/step))
			byUnit[unit] = append(byUnit[unit], i)
		}
	}
	for _, unit := range slices.Sorted(maps.Keys(byUnit)) {
		scaled := &measure{Options: m.Options, in: m.in, general: true}
		scaled.F = func(x float64) float64 { return stablemath.Pow(x/unit, m.Power) }
		sums, err := scaled.sums(ctx, source, subset(queries, byUnit[unit]), eps)
		if err != nil {
			return err
		}
		for j, i := range byUnit[unit] {
			b.Value[i] = m.finish(sums.Value[j], unit, log)
			b.Lower[i] = m.finish(sums.Lower[j], unit, log)
			b.Upper[i] = m.finish(sums.Upper[j], unit, log)
		}
	}
	return nil
}

// asPoints returns queries with their coordinates, which for a set's own rows it must fetch.
func asPoints(ctx context.Context, source sdk.Oracle, queries sdk.Queries) (sdk.Queries, error) {
	own := queries.Own
	if own == nil {
		return queries, nil
	}
	fetched, seen := sdk.Queries{Points: sdk.Points{Dim: source.Info().Dim}}, 0
	err := sdk.StreamItems(sdk.WithReporter(ctx, nil), source, func(items sdk.Items) error {
		from, to := max(own.From-seen, 0), min(own.To-seen, items.Len())
		seen += items.Len()
		if from >= to {
			return nil
		}
		fetched.Points.Coords = append(fetched.Points.Coords, items.Points.Slice(from, to).Coords...)
		if own.ExcludeSelf {
			fetched.Exclude = append(fetched.Exclude, items.Rows[from:to]...)
		}
		return nil
	})
	return fetched, err
}

// subset returns some of the queries, which must be points.
func subset(queries sdk.Queries, indices []int32) sdk.Queries {
	part := sdk.Queries{Points: sdk.Points{Dim: queries.Points.Dim, Coords: locality.Gather(nil, queries.Points, indices)}}
	if queries.Exclude == nil {
		return part
	}
	for _, i := range indices {
		part.Exclude = append(part.Exclude, queries.Exclude[i])
	}
	return part
}
