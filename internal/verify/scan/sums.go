package scan

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// Sums sums over each query's neighbourhood.
func (o *Oracle) Sums(ctx context.Context, req sdk.SumsRequest) (sdk.SumsResult, error) {
	if err := req.Check(o.info); err != nil {
		return sdk.SumsResult{}, err
	}
	res := req.NewResult(o.info.Dim)
	err := o.each(ctx, req.Queries, func(i int, entries []Entry) error {
		k := len(entries)
		if req.K != nil {
			if k = int(req.K.At(i)); k > len(entries) {
				return outOfRange(req.K.At(i), i)
			}
		}
		if req.Radius != nil {
			entries = keepWithin(entries, req.Radius.At(i))
		}
		slices.SortFunc(entries, byDistanceThenRow)
		one := o.set.Sums(req, req.Queries.Points.At(i), entries[:min(k, len(entries))])
		placeSums(res, one, i)
		return nil
	})
	return res, err
}

// placeSums copies the sums of one query to its place in a batch's.
func placeSums(batch, one sdk.SumsResult, query int) {
	place := func(to, from []float64) { copy(to[query*len(from):], from) }
	batch.Count[query] = one.Count[0]
	place(batch.Weight, one.Weight)
	place(batch.Mean.Coords, one.Mean.Coords)
	place(batch.Scatter, one.Scatter)
	for c, from := range one.Columns {
		to := batch.Columns[c]
		place(to.Weight, from.Weight)
		place(to.Sum, from.Sum)
		place(to.Squares, from.Squares)
		place(to.Min, from.Min)
		place(to.Max, from.Max)
		place(to.Nearest, from.Nearest)
	}
}

// Sums returns what req asks of one query, given its neighbours.
func (s Set) Sums(req sdk.SumsRequest, query []float64, neighbors Ranking) sdk.SumsResult {
	req.Queries = sdk.Queries{Points: sdk.Points{Dim: len(query), Coords: query}}
	res := req.NewResult(len(query))
	weights := make([]float64, len(neighbors))
	for i, entry := range neighbors {
		weights[i] = entry.Weight
	}
	res.Count[0], res.Weight[0] = int64(len(neighbors)), total(weights)
	if req.Moments && res.Weight[0] > 0 {
		offsets := make([][]float64, len(query))
		for axis := range offsets {
			offsets[axis] = s.Offsets(query, neighbors, axis)
			res.Mean.Coords[axis] = total(weights, offsets[axis]) / res.Weight[0]
			offsets[axis] = deviations(weights, offsets[axis])
		}
		res.Scatter = res.Scatter[:0]
		for a := range offsets {
			for _, other := range offsets[a:] {
				res.Scatter = append(res.Scatter, total(weights, offsets[a], other))
			}
		}
	}
	for c, column := range req.Columns {
		sumColumn(res.Columns[c], neighbors.Valued(column), column, req.InversePower)
	}
	return res
}

// Offsets returns the shortest move on one axis from a query to each of some items, or to its centre.
func (s Set) Offsets(query []float64, items Ranking, axis int) []float64 {
	r, offsets := rulerOf(s.Metric), make([]float64, len(items))
	for i, entry := range items {
		item, _ := s.Index(entry.Row)
		offsets[i] = r.step(query, s.Points.At(item), axis)
	}
	return offsets
}

// Valued returns the items that have both some weight and a value in a column.
func (r Ranking) Valued(column sdk.Attribute) Ranking {
	return slices.DeleteFunc(slices.Clone(r), func(entry Entry) bool { return entry.Weight == 0 || math.IsNaN(column.Number(entry.Row)) })
}

// sumColumn fills in one query's sums of a column, in which all the items have a value.
func sumColumn(into sdk.ColumnSums, items Ranking, column sdk.Attribute, power float64) {
	if len(items) == 0 {
		return
	}
	nearest := items[0].Distance
	if power > 0 {
		if into.Nearest[0] = nearest; nearest == 0 {
			items = items.Within(0)
		}
	}
	weights, values := make([]float64, len(items)), make([]float64, len(items))
	for i, entry := range items {
		weights[i], values[i] = entry.Weight, column.Number(entry.Row)
		if power > 0 && nearest > 0 {
			weights[i] *= stablemath.Pow(nearest/entry.Distance, power)
		}
	}
	into.Weight[0], into.Sum[0] = total(weights), total(weights, values)
	if into.Squares != nil {
		gaps := deviations(weights, values)
		into.Squares[0], into.Min[0], into.Max[0] = total(weights, gaps, gaps), slices.Min(values), slices.Max(values)
	}
}

// total returns the sum over i of weights[i] times each of the factors at i.
func total(weights []float64, factors ...[]float64) float64 {
	var sum kahan
	for i, term := range weights {
		for _, factor := range factors {
			term = float64(term * factor[i])
		}
		sum.add(term)
	}
	return sum.sum
}

// deviations returns values less their weighted mean. A second round takes off the rounding of the first mean.
func deviations(weights, values []float64) []float64 {
	gaps := slices.Clone(values)
	for range 2 {
		mean := total(weights, gaps) / total(weights)
		for i := range gaps {
			gaps[i] -= mean
		}
	}
	return gaps
}
