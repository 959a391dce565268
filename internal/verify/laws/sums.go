package laws

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/sums"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

const (
	// sumSlack is the error of a sum, as a share of its weight times its largest term. Each addition rounds
	// by at most 1.1e-16 of that, so a million terms may be added in any order, and far more with usual luck.
	sumSlack = 1e-10
	// periodSlack is the error of an offset in a periodic box, as a share of the period. It is about four ulps:
	// one each for wrapping the item, wrapping the query, subtracting them and wrapping the difference.
	periodSlack = 1e-15
	// meanSlack is the error of a mean that squares are taken about, as a share of the largest value. It
	// is an ulp, of 2.2e-16, for each of the at most 45 levels of a tree through which means are merged.
	meanSlack = 1e-14
	// maxDistanceDoubt is the relative error of a distance beyond which its inverse powers tell too little to judge.
	maxDistanceDoubt = 0.01
)

// NeighborhoodSums checks sums over neighbourhoods.
func (j Judge) NeighborhoodSums(ctx context.Context, req sdk.SumsRequest) error {
	res, err := sdk.Sums(ctx, j.Oracle, req)
	if err != nil {
		return err
	}
	return j.neighborhoodSums(req, res)
}

func (j Judge) neighborhoodSums(req sdk.SumsRequest, res sdk.SumsResult) error {
	if err := sums.CheckShape(req, j.Oracle.Info().Dim, res); err != nil {
		return err
	}
	return j.eachQuery(req.Queries, func(i int, ranking scan.Ranking) error {
		k, r := float64(sdk.MaxRows), math.MaxFloat64
		if req.K != nil {
			k = req.K.At(i)
		}
		if req.Radius != nil {
			r = req.Radius.At(i)
		}
		if err := j.sumsOfQuery(req, res, i, ranking, int(k), r); err != nil {
			return fmt.Errorf("%s: %w", describeNeighborhood(req, i), err)
		}
		return nil
	})
}

func describeNeighborhood(req sdk.SumsRequest, i int) string {
	switch {
	case req.K == nil:
		return fmt.Sprintf("r = %v", req.Radius.At(i))
	case req.Radius == nil:
		return fmt.Sprintf("k = %v", req.K.At(i))
	}
	return fmt.Sprintf("k = %v, r = %v", req.K.At(i), req.Radius.At(i))
}

// sumsOfQuery checks the sums of query i, over its k nearest items within r.
func (j Judge) sumsOfQuery(req sdk.SumsRequest, res sdk.SumsResult, i int, ranking scan.Ranking, k int, r float64) error {
	fewest, most := j.listLengths(ranking, k, r)
	count := res.Count[i]
	if count < int64(fewest) || count > int64(most) {
		return fmt.Errorf("the count is %d, not %d", count, most)
	}
	if j.mayTradePlaces(ranking, int(count)) {
		return nil
	}
	query, _ := j.query(req.Queries, i)
	neighbors := ranking[:count]
	truth := j.Set.Sums(req, query, neighbors)
	err := near("the weight", res.Weight[i], truth.Weight[0], sumSlack*truth.Weight[0])
	if err == nil && req.Moments {
		width := len(truth.Scatter)
		err = j.moments(res.Mean.At(i), res.Scatter[i*width:][:width], truth, query, neighbors)
	}
	for c := 0; err == nil && c < len(req.Columns); c++ {
		if err = j.columnSums(req, c, res.Columns[c], i, truth.Columns[c], query, neighbors); err != nil {
			err = fmt.Errorf("column %q, at an inverse power of %v: %w", req.Columns[c].Name, req.InversePower, err)
		}
	}
	return err
}

// mayTradePlaces reports whether rounding leaves it open which items are the first count of a ranking.
// Copies of one item round alike, so they are always in order of row.
func (j Judge) mayTradePlaces(ranking scan.Ranking, count int) bool {
	if j.edgeSlack(1) == 0 || count == 0 || count == len(ranking) {
		return false
	}
	last, next := ranking[count-1], ranking[count]
	doubt := 2 * j.slack(next.Distance)
	if next.Distance-last.Distance > doubt {
		return false
	}
	first, _ := j.Set.Index(last.Row)
	return slices.ContainsFunc(ranking.Within(next.Distance+doubt), func(entry scan.Entry) bool {
		item, _ := j.Set.Index(entry.Row)
		isCopy := slices.Equal(j.Set.Points.At(item), j.Set.Points.At(first)) && (j.Set.Radii == nil || j.Set.Radii[item] == j.Set.Radii[first])
		return entry.Distance >= last.Distance-doubt && !isCopy
	})
}

// near returns an error unless got is within slack of want. It passes what has overflowed, and errors that are subnormal.
func near(what string, got, want, slack float64) error {
	const smallestNormal = 0x1p-1022
	if math.Abs(got-want) <= max(slack, smallestNormal) || !(math.Abs(want)+slack <= math.MaxFloat64) {
		return nil
	}
	return fmt.Errorf("%s is %v, not %v", what, got, want)
}

// moments checks one query's mean and scatter. Their errors go by the neighbourhood's size, and not by where it lies.
func (j Judge) moments(mean, scatter []float64, truth sdk.SumsResult, query []float64, neighbors scan.Ranking) error {
	_, periods := j.Set.Metric.Box()
	var reach, wrapping float64
	// An axis is open where an item is half a period away, and so on either side.
	open := make([]bool, len(query))
	for axis := range query {
		farthest := 0.0
		for _, offset := range j.Set.Offsets(query, neighbors, axis) {
			farthest = max(farthest, math.Abs(offset))
		}
		reach = max(reach, farthest)
		if periods != nil && periods[axis] > 0 {
			wrapping = max(wrapping, periodSlack*periods[axis])
			open[axis] = farthest >= periods[axis]*(0.5-periodSlack)
		}
	}
	meanError := float64(sumSlack*reach) + wrapping
	// An offset from the mean is at most 2*reach, and is off by at most 2*meanError.
	scatterError := 4 * truth.Weight[0] * meanError * (float64(2*reach) + meanError)
	var err error
	at := 0
	for a := range query {
		if !open[a] {
			err = cmp.Or(err, near("a coordinate of the mean", mean[a], truth.Mean.Coords[a], meanError))
		}
		for b := a; b < len(query); b++ {
			if !open[a] && !open[b] {
				err = cmp.Or(err, near("an entry of the scatter", scatter[at], truth.Scatter[at], scatterError))
			}
			at++
		}
	}
	return err
}

// columnSums checks the sums of query i in the request's column c.
func (j Judge) columnSums(req sdk.SumsRequest, c int, got sdk.ColumnSums, i int, truth sdk.ColumnSums, query []float64, neighbors scan.Ranking) error {
	items, share := neighbors.Valued(req.Columns[c]), sumSlack
	if req.InversePower > 0 {
		if err := near("the nearest distance", got.Nearest[i], truth.Nearest[0], j.slack(truth.Nearest[0])); err != nil {
			return err
		}
		doubt := j.distanceDoubt(query, items)
		if doubt > maxDistanceDoubt {
			return nil
		}
		// A weight has a ratio of two distances in it, and they may err in opposite ways.
		share += stablemath.Pow((1+doubt)/(1-doubt), req.InversePower) - 1
	}
	lowest, highest := 0.0, 0.0
	for at, entry := range items {
		value := req.Columns[c].Number(entry.Row)
		if at == 0 {
			lowest, highest = value, value
		}
		lowest, highest = min(lowest, value), max(highest, value)
	}
	weight, largest, span := truth.Weight[0], max(-lowest, highest), highest-lowest
	err := cmp.Or(near("the weight", got.Weight[i], weight, share*weight), near("the sum", got.Sum[i], truth.Sum[0], share*weight*largest))
	if err != nil || !req.Spread {
		return err
	}
	meanError := float64(meanSlack * largest)
	squaresError := weight * (float64(share*span*span) + float64(meanError*(float64(2*span)+meanError)))
	return cmp.Or(near("the sum of squares", got.Squares[i], truth.Squares[0], squaresError),
		near("the least value", got.Min[i], truth.Min[0], 0), near("the greatest value", got.Max[i], truth.Max[0], 0))
}

// distanceDoubt returns the largest relative error that the laws allow the distance of any of some items.
// That of an item which stands at the query is 0. It is infinite for another that may or may not be at distance 0.
func (j Judge) distanceDoubt(query []float64, items scan.Ranking) (doubt float64) {
	for _, entry := range items {
		item, _ := j.Set.Index(entry.Row)
		if slack := j.slack(entry.Distance); slack > 0 && (entry.Distance > 0 || !slices.Equal(j.Set.Points.At(item), query)) {
			doubt = max(doubt, slack/entry.Distance)
		}
	}
	return doubt
}

// trySums tries neighbourhoods by k, by a radius and by both. One of the three weighs values by their distance.
func (t *trial) trySums(ctx context.Context, j Judge) error {
	if err := sdk.Require(j.Oracle, sdk.CanNeighbors|sdk.CanWithin); err != nil {
		return err
	}
	requests := []sdk.SumsRequest{{K: t.values(t.rowCount)}, {Radius: t.radii()}, {K: t.values(t.rowCount), Radius: t.radii()}}
	requests[t.IntN(len(requests))].InversePower = []float64{2, 1, 0.5, 40}[t.IntN(4)]
	columns := t.columns()
	for _, req := range requests {
		req.Queries, req.Spread = t.queries, t.IntN(4) > 0
		req.Moments = t.IntN(4) > 0 && j.Set.Distance == nil && !scan.OnSphere(j.Set.Metric)
		req.Columns = columns[max(t.IntN(2*len(columns))-len(columns)+1, 0):]
		if err := j.NeighborhoodSums(ctx, req); err != nil {
			return err
		}
	}
	return nil
}

// columns draws values to sum: of both signs, far from 0, and with absent ones and gaps in their rows.
func (t *trial) columns() []sdk.Attribute {
	// A time in seconds since 1970 is this far from 0. Its square has no digit left for a spread of 1.
	const offset = 2e9
	signed, far, sparse := sdk.Attribute{Name: "signed"}, sdk.Attribute{Name: "far"}, sdk.Attribute{Name: "sparse", Numbers: []float64{}}
	var rows, sparseRows []int64
	for i := range t.Set.Len() {
		row := int64(i)
		if t.Set.Rows != nil {
			row = t.Set.Rows[i]
		}
		rows = append(rows, row)
		signed.Numbers = append(signed.Numbers, float64(t.Float64())-0.5)
		far.Numbers = append(far.Numbers, offset+float64(t.Float64()))
		switch t.IntN(4) {
		case 0:
		case 1:
			sparseRows, sparse.Numbers = append(sparseRows, row), append(sparse.Numbers, math.NaN())
		default:
			sparseRows, sparse.Numbers = append(sparseRows, row), append(sparse.Numbers, float64(t.IntN(5)-1))
		}
	}
	return []sdk.Attribute{signed.WithRows(rows), far.WithRows(rows), sparse.WithRows(sparseRows)}
}
