package laws

import (
	"context"
	"fmt"

	"github.com/geohost/geohost/sdk"
)

// PairCounts checks sums of weights within several radii. It scans for every query, whatever the stride.
func (j Judge) PairCounts(ctx context.Context, req sdk.PairCountsRequest) error {
	sums, err := sdk.PairCounts(ctx, j.Oracle, req)
	if err != nil {
		return err
	}
	if len(sums) != len(req.Radii) {
		return fmt.Errorf("%d sums for %d radii", len(sums), len(req.Radii))
	}
	least, most := make([]float64, len(sums)), make([]float64, len(sums))
	for i := range req.Queries.Len() {
		point, row := j.query(req.Queries, i)
		ranking, weight := j.rank(i, point, row), 1.0
		if req.Weights != nil {
			weight = req.Weights[i]
		}
		for place, r := range req.Radii {
			least[place] += float64(weight * ranking.Count(r-j.edgeSlack(r)))
			most[place] += float64(weight * ranking.Count(r+j.edgeSlack(r)))
		}
	}
	for place, sum := range sums {
		if !(sum >= least[place]*(1-relativeSlack) && sum <= most[place]*(1+relativeSlack)) {
			return fmt.Errorf("r = %v: %v, but the pairs weigh from %v to %v", req.Radii[place], sum, least[place], most[place])
		}
	}
	return nil
}

// queryWeights draws a weight for each query, some of them 0 or 1, or else returns nil.
func (t *trial) queryWeights() []float64 {
	if t.IntN(2) == 0 {
		return nil
	}
	weights := make([]float64, t.queries.Len())
	for i := range weights {
		weights[i] = float64(t.IntN(6)) / 3
	}
	return weights
}
