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
	// Weights come only with geometry. The queries' own coordinates, which may cost a pass over the items, serve only moments.
	err := neighborhoods(ctx, o, listing, req.Moments, func(h Neighborhood) error {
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
	mean := res.Mean.At(h.Query)
	for i := range h.Distances {
		for axis := range mean {
			mean[axis] += float64(h.weight(i) * h.offset(i, axis, periods))
		}
	}
	for axis := range mean {
		mean[axis] /= res.Weight[h.Query]
	}
	scatter, gaps := res.Scatter[h.Query*len(mean)*(len(mean)+1)/2:], make([]float64, len(mean))
	for i := range h.Distances {
		for axis := range gaps {
			gaps[axis] = h.offset(i, axis, periods) - mean[axis]
		}
		at := 0
		for a, gap := range gaps {
			for _, other := range gaps[a:] {
				scatter[at] += float64(h.weight(i) * gap * other)
				at++
			}
		}
	}
}

// offset returns the shortest move on one axis from the query to item i.
func (h Neighborhood) offset(i, axis int, periods []float64) float64 {
	from, to := h.Point[axis], h.Items.Points.At(i)[axis]
	if periods == nil || periods[axis] == 0 {
		return to - from
	}
	// Remainders are exact, so taking them first keeps the digits of coordinates that are many periods apart.
	period := periods[axis]
	offset := math.Remainder(math.Remainder(to, period)-math.Remainder(from, period), period)
	// Where both ways are about as short, the coordinates as they were given decide, as they do in the bundled indexes.
	const nearlyHalf = 0.5 - 0x1p-30
	if math.Abs(offset) >= nearlyHalf*period {
		return math.Remainder(to-from, period)
	}
	return offset
}

// sumColumn fills in the query's sums of one column.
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
		sums.Min[q], sums.Max[q] = lowest, highest
		// Measured from the lowest value, the mean keeps its digits however far the values are from 0.
		excess := 0.0
		h.eachValue(column, power, func(weight, value float64) { excess += float64(weight * (value - lowest)) })
		excess /= sums.Weight[q]
		h.eachValue(column, power, func(weight, value float64) {
			gap := value - lowest - excess
			sums.Squares[q] += float64(weight * gap * gap)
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
