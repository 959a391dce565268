package sdk

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/stablemath"
)

// sumListings answers a checked request from the oracle's lists.
func sumListings(ctx context.Context, o Oracle, req SumsRequest) (SumsResult, error) {
	in := o.Info()
	_, periods := in.Metric.Box()
	res, listing := req.NewResult(in.Dim), req.listing()
	listing.Geometry = req.Moments || in.Weighted
	err := Neighborhoods(ctx, o, listing, func(h Neighborhood) error {
		res.Count[h.Query] = int64(len(h.Distances))
		for i := range h.Distances {
			res.Weight[h.Query] += h.weight(i)
		}
		if req.Moments && res.Weight[h.Query] > 0 {
			h.sumMoments(&res, periods)
		}
		for c, column := range req.Columns {
			h.sumColumn(&res.Columns[c], column, req.InversePower)
		}
		return nil
	})
	if err != nil {
		return SumsResult{}, err
	}
	return res, nil
}

func (h Neighborhood) weight(i int) float64 {
	if h.Items.Weights == nil {
		return 1
	}
	return h.Items.Weights[i]
}

// sumMoments fills in the query's mean and scatter. Offsets from the query keep their digits far from the origin.
func (h Neighborhood) sumMoments(res *SumsResult, periods []float64) {
	offset := func(i, axis int) float64 {
		gap := h.Items.Points.At(i)[axis] - h.Point[axis]
		if periods != nil && periods[axis] > 0 {
			return math.Remainder(gap, periods[axis])
		}
		return gap
	}
	mean := res.Mean.At(h.Query)
	for axis := range mean {
		for i := range h.Distances {
			mean[axis] += float64(h.weight(i) * offset(i, axis))
		}
		mean[axis] /= res.Weight[h.Query]
	}
	at := h.Query * len(mean) * (len(mean) + 1) / 2
	for a := range mean {
		for b := a; b < len(mean); b++ {
			for i := range h.Distances {
				res.Scatter[at] += float64(h.weight(i) * (offset(i, a) - mean[a]) * (offset(i, b) - mean[b]))
			}
			at++
		}
	}
}

// sumColumn fills in the query's sums of one column. The squares take a second pass, about the mean that the first gives.
func (h Neighborhood) sumColumn(sums *ColumnSums, column Attribute, power float64) {
	q := h.Query
	lowest, highest := math.Inf(1), math.Inf(-1)
	nearest := h.eachValue(column, power, func(weight, value float64) {
		sums.Weight[q] += weight
		sums.Sum[q] += float64(weight * value)
		lowest, highest = min(lowest, value), max(highest, value)
	})
	if sums.Weight[q] == 0 {
		return
	}
	if sums.Nearest != nil {
		sums.Nearest[q] = nearest
	}
	if sums.Squares != nil {
		mean := sums.Sum[q] / sums.Weight[q]
		sums.Min[q], sums.Max[q] = lowest, highest
		h.eachValue(column, power, func(weight, value float64) {
			sums.Squares[q] += float64(weight * (value - mean) * (value - mean))
		})
	}
}

// eachValue visits the values that count, with their weights under an inverse power. It returns the distance of the first.
func (h Neighborhood) eachValue(column Attribute, power float64, visit func(weight, value float64)) (nearest float64) {
	nearest = math.Inf(1)
	for i, distance := range h.Distances {
		weight, value := h.weight(i), column.Number(h.Items.Rows[i])
		if weight == 0 || math.IsNaN(value) {
			continue
		}
		nearest = min(nearest, distance)
		if power > 0 && distance > nearest {
			if nearest == 0 {
				break
			}
			weight *= stablemath.Pow(nearest/distance, power)
		}
		visit(weight, value)
	}
	return nearest
}
