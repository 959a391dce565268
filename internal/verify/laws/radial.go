package laws

import (
	"context"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// RadialCounts checks weights within several radii.
func (j Judge) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) error {
	res, err := sdk.RadialCounts(ctx, j.Oracle, req)
	if err != nil {
		return err
	}
	return j.radialCounts(req, res)
}

func (j Judge) radialCounts(req sdk.RadialCountsRequest, res sdk.Bounds) error {
	if err := sized(res, req.Queries.Len()*len(req.Radii)); err != nil {
		return err
	}
	return j.eachQuery(req.Queries, func(i int, ranking scan.Ranking) error {
		for place, radius := range req.Radii {
			if err := j.count(res, i*len(req.Radii)+place, ranking, radius, req.Eps, 0); err != nil {
				return err
			}
		}
		return nil
	})
}

// severalRadii draws up to nine radii, in no order, that may repeat or be 0.
func (t *trial) severalRadii() []float64 {
	ranking := t.anyRanking()
	radii := make([]float64, 1+t.IntN(9))
	for i := range radii {
		if t.IntN(10) > 0 {
			radii[i] = ranking[int(t.upTo(t.Set.Len()))-1].Distance
		}
	}
	return radii
}
