package main

import (
	"context"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/sdk"
)

// densityCall asks for the measure knn at k-th distances that are known, in a set that is held elsewhere.
type densityCall struct {
	space
	K, Weight float64
	Log       bool
}

// replay is an oracle that answers with distances that it was given.
type replay struct {
	info      sdk.Info
	distances []float64
}

func (r replay) Info() sdk.Info { return r.info }

func (r replay) Kth(context.Context, sdk.KthRequest) (sdk.KthResult, error) {
	return sdk.KthResult{Bounds: sdk.Bounds{Value: r.distances}}, nil
}

// knnDensity sends the density at each distance of a table's one column.
func (c *connection) knnDensity(ctx context.Context, call *densityCall, table sdk.Table) error {
	if !(call.K > 0) {
		return sdk.Errorf(sdk.ErrInvalid, "k = %v must be positive", call.K)
	}
	stated, err := call.resolve()
	if err != nil {
		return err
	}
	info := sdk.Info{Kind: "the set", Dim: call.Dim, Metric: stated, Size: 1, Weighted: true, Weight: call.Weight}
	options := density.Options{Measure: density.KNN, K: call.K, Log: call.Log}
	distances, step := table[0].Cells.(sdk.Floats), read.PartRows(call.Dim)
	// The measure never looks at the queries, so all stand at the origin.
	origins := sdk.Points{Dim: call.Dim, Coords: make([]float64, min(step, len(distances))*call.Dim)}
	for from := 0; from == 0 || from < len(distances); from += step {
		part := distances[from:min(from+step, len(distances))]
		bounds, err := density.Estimate(ctx, replay{info, part}, sdk.Queries{Points: origins.Slice(0, len(part))}, options)
		if err == nil {
			err = c.send(reply{}, sdk.Table{{Name: "value", Cells: sdk.Floats(bounds.Value)}})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
