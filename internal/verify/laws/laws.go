// Package laws asks an oracle and holds its answers against a linear scan. Each
// check returns an error that describes the first broken law.
package laws

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

const (
	// relativeSlack is the error that the SDK's first law allows a distance, a weight or a sum.
	relativeSlack = 1e-12
	// arcSlack and micrometre are the errors that its sixth law allows an arc: as a share
	// of the arc, and as a share of the sphere's radius. The Earth's radius is in km.
	arcSlack   = 1e-7
	micrometre = 1e-9 / sdk.EarthRadius
	// shareSlack is about two ulps, of 2.2e-16 each: one for the sum of the nearer weights, one for taking it from k.
	shareSlack = 4e-16
)

// Judge checks an oracle against the data that it stands for.
type Judge struct {
	Oracle sdk.Oracle
	Set    scan.Set
	// Stride, if above 1, has only every so many queries of a batch scanned.
	Stride int
	// Floor is an error that any distance may have, where the set's own Distance may round otherwise than the oracle.
	Floor float64

	// rankings, unless nil, caches each query's ranking by its index. It is set only while every check has the same queries.
	rankings map[int]scan.Ranking
}

// slack returns how far from a distance the laws let an answer be.
func (j Judge) slack(distance float64) float64 {
	if metric := j.Set.Metric.Resolved(); scan.OnSphere(metric) {
		return max(arcSlack*distance, micrometre*metric.SphereRadius, j.Floor)
	}
	return max(relativeSlack*distance, j.Floor)
}

// eachQuery ranks the set for each query that is to be scanned.
func (j Judge) eachQuery(queries sdk.Queries, check func(i int, ranking scan.Ranking) error) error {
	for i := 0; i < queries.Len(); i += max(j.Stride, 1) {
		point, row := j.query(queries, i)
		if err := check(i, j.rank(i, point, row)); err != nil {
			if row != sdk.NoRow {
				err = fmt.Errorf("leaving out row %d: %w", row, err)
			}
			return fmt.Errorf("query %d at %v: %w", i, point, err)
		}
	}
	return nil
}

// rank ranks the set from query i, which lies at point and leaves out a row.
func (j Judge) rank(i int, point []float64, excluded int64) scan.Ranking {
	ranking, cached := j.rankings[i]
	if !cached {
		ranking = j.Set.Rank(point, excluded)
	}
	if j.rankings != nil {
		j.rankings[i] = ranking
	}
	return ranking
}

// holds checks that answer i brackets the truth within the ratio that the oracle promises.
func (j Judge) holds(b sdk.Bounds, i int, truth, slack, eps float64) error {
	ratio := 1 + eps
	if factor := j.Oracle.Info().Factor; factor != 0 {
		ratio = factor
	}
	value, lower, upper := b.Value[i], b.Lower[i], b.Upper[i]
	switch {
	case !(lower <= value && value <= upper):
		return fmt.Errorf("the value %v is not within its bounds, %v to %v", value, lower, upper)
	case lower > truth+slack || upper < truth-slack:
		return fmt.Errorf("the bounds %v to %v miss the truth, %v", lower, upper, truth)
	case upper > ratio*lower:
		return fmt.Errorf("the bounds %v to %v are wider than a ratio of %v", lower, upper, ratio)
	}
	return nil
}

func sized(b sdk.Bounds, n int) error {
	if len(b.Value) != n || len(b.Lower) != n || len(b.Upper) != n {
		return fmt.Errorf("%d answers with %d and %d bounds, where %d were asked for", len(b.Value), len(b.Lower), len(b.Upper), n)
	}
	return nil
}

// entry looks up item i of an answer, and checks any geometry that came with it.
func (j Judge) entry(items sdk.Items, i int, query []float64, excluded int64) (scan.Entry, error) {
	row := items.Rows[i]
	index, found := j.Set.Index(row)
	if !found || row == excluded {
		return scan.Entry{}, fmt.Errorf("row %d is not in the set", row)
	}
	entry := j.Set.Entry(query, index)
	if items.Points.Len() == 0 || j.Set.Distance != nil {
		return entry, nil
	}
	radius := func(radii []float64, i int) float64 {
		if radii == nil {
			return 0
		}
		return radii[i]
	}
	if !slices.Equal(items.Points.At(i), j.Set.Points.At(index)) || radius(items.Radii, i) != radius(j.Set.Radii, index) ||
		j.Set.Weights != nil && (items.Weights == nil || items.Weights[i] != entry.Weight) {
		return entry, fmt.Errorf("row %d came with a position, radius or weight that is not its own", row)
	}
	return entry, nil
}

// Kth checks k-th distances and their witnesses.
func (j Judge) Kth(ctx context.Context, req sdk.KthRequest) error {
	res, err := sdk.Kth(ctx, j.Oracle, req)
	if err != nil {
		return err
	}
	if err := sized(res.Bounds, req.Queries.Len()*len(req.K)); err != nil {
		return err
	}
	return j.eachQuery(req.Queries, func(i int, ranking scan.Ranking) error {
		for r, ranks := range req.K {
			at, truth := i*len(req.K)+r, ranking.Kth(ranks.At(i))
			err := j.holds(res.Bounds, at, truth, j.slack(truth), req.Eps)
			if err == nil && res.Witnesses.Rows[at] != sdk.NoRow {
				err = j.witness(res.Witnesses, at, req.Queries.Slice(i, i+1), truth, req.Eps)
			}
			if err != nil {
				return fmt.Errorf("k = %v, eps = %v: %w", ranks.At(i), req.Eps, err)
			}
		}
		return nil
	})
}

func (j Judge) witness(witnesses sdk.Items, at int, query sdk.Queries, truth, eps float64) error {
	point, excluded := j.query(query, 0)
	entry, err := j.entry(witnesses, at, point, excluded)
	switch {
	case err != nil:
		return err
	case entry.Weight == 0:
		return fmt.Errorf("the witness, row %d, weighs nothing", entry.Row)
	case math.Abs(entry.Distance-truth) > float64(eps*truth)+float64(2*j.slack(truth)):
		return fmt.Errorf("the witness, row %d, is at %v, not near %v", entry.Row, entry.Distance, truth)
	}
	return nil
}

// Nearest checks closest points.
func (j Judge) Nearest(ctx context.Context, req sdk.NearestRequest) error {
	res, err := sdk.Nearest(ctx, j.Oracle, req)
	if err != nil {
		return err
	}
	if err := sized(res.Bounds, req.Queries.Len()); err != nil {
		return err
	}
	return j.eachQuery(req.Queries, func(i int, ranking scan.Ranking) error {
		query, excluded := j.query(req.Queries, i)
		point, truth := res.Points.At(i), ranking[0]
		if err := j.holds(res.Bounds, i, truth.Distance, j.slack(truth.Distance), req.Eps); err != nil {
			return err
		}
		// A point on a ball's surface is computed, so it is only as exact as its coordinates.
		pointSlack := 0.0
		if j.Set.Radii != nil {
			pointSlack = j.slack(scan.Between(sdk.Metric{}, point, make([]float64, len(point))) + slices.Max(j.Set.Radii) + truth.Distance)
		}
		if d := scan.Between(j.Set.Metric, query, point); math.Abs(d-res.Value[i]) > j.slack(d)+pointSlack {
			return fmt.Errorf("the point %v is at %v, not at %v", point, d, res.Value[i])
		}
		if off := j.Set.Nearest(point, excluded).Distance; off > j.slack(0)+pointSlack {
			return fmt.Errorf("the point %v is %v from the set", point, off)
		}
		if row := res.Rows[i]; row != sdk.NoRow && req.Eps == 0 && j.slack(0) == 0 && row != truth.Row {
			return fmt.Errorf("the nearest row is %d, not %d", truth.Row, row)
		}
		return nil
	})
}

// PowerSums checks sums of powers.
func (j Judge) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) error {
	res, err := sdk.PowerSums(ctx, j.Oracle, req)
	if err != nil {
		return err
	}
	return j.Sums(req.Queries, res, req.K, req.Eps, func(x float64) float64 { return stablemath.Pow(x, req.Power) })
}

// Sums checks bounds on the sum of a rising f over the k nearest items.
func (j Judge) Sums(queries sdk.Queries, res sdk.Bounds, k sdk.Values, eps float64, f func(float64) float64) error {
	if err := sized(res, queries.Len()); err != nil {
		return err
	}
	return j.eachQuery(queries, func(i int, ranking scan.Ranking) error {
		// The last item's share is a difference of weights, which is known only to an ulp of k.
		truth, share := ranking.Sum(k.At(i), f), float64(shareSlack*k.At(i)*f(ranking.Kth(k.At(i))))
		slack := ranking.Sum(k.At(i), func(x float64) float64 { return f(x + 2*j.slack(x)) }) - truth
		if math.IsInf(truth+slack, 0) || math.IsNaN(truth+slack) {
			return nil
		}
		return j.holds(res, i, truth, slack+float64(relativeSlack*truth)+share, eps)
	})
}

// Count checks weights within radii.
func (j Judge) Count(ctx context.Context, req sdk.CountRequest) error {
	res, err := sdk.Count(ctx, j.Oracle, req)
	if err != nil {
		return err
	}
	if err := sized(res, req.Queries.Len()); err != nil {
		return err
	}
	return j.eachQuery(req.Queries, func(i int, ranking scan.Ranking) error {
		return j.count(res, i, ranking, req.Radius.At(i), req.Eps, req.Ceiling)
	})
}

// count checks that answer i is the weight within r. It may stop at a ceiling that is positive.
func (j Judge) count(res sdk.Bounds, i int, ranking scan.Ranking, r, eps, ceiling float64) error {
	least := ranking.Count(r-j.edgeSlack(r)) * (1 - relativeSlack)
	if ceiling > 0 {
		least = min(least, ceiling)
	}
	most := ranking.Count(r+j.edgeSlack(r)) * (1 + relativeSlack)
	widest := float64(r * (1 + eps))
	outer := ranking.Count(widest+j.edgeSlack(widest)) * (1 + relativeSlack)
	value, lower, upper := res.Value[i], res.Lower[i], res.Upper[i]
	estimated := j.Oracle.Info().Confidence > 0
	if !(lower <= value && value <= upper && lower <= most && upper >= least && (estimated || value >= least && value <= outer)) {
		return fmt.Errorf("r = %v, eps = %v: %v, with bounds %v to %v, but the weight is %v, and %v within (1+eps)r",
			r, eps, value, lower, upper, ranking.Count(r), ranking.Count(r*(1+eps)))
	}
	return nil
}

// edgeSlack returns how close to a radius an item must be for an oracle to count it as either inside
// or outside. That is 0 for Euclidean distances, which a scan computes to the same bits.
func (j Judge) edgeSlack(radius float64) float64 {
	if j.slack(0) == 0 {
		return 0
	}
	return j.slack(radius)
}
