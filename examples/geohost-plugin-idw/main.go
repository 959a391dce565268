// Command geohost-plugin-idw averages a column over each query's k nearest rows, weighted by 1/distance.
package main

import (
	"cmp"
	"context"
	"math"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

func main() { plugin.Serve(kinds) }

var kinds = sdk.Plugin{Name: "idw", Algorithms: []sdk.AlgorithmKind{{
	Name: "mean", Run: mean, Inputs: sdk.Inputs{Min: 1, Max: 1}, Queries: true, OwnRows: true, AnyMetric: true,
	Params: []sdk.Param{{Name: "value", Type: sdk.ColumnParam, Numeric: true, Required: true}, {Name: "k", Type: sdk.IntParam, Default: 8}},
}}}

func mean(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	values, k := req.Params.Column("value"), sdk.Values{float64(req.Params.Int("k"))}
	means, absent := make(sdk.Floats, req.Queries.Len()), make([]bool, req.Queries.Len())
	err := sdk.Neighborhoods(ctx, req.Inputs[0], sdk.NeighborsRequest{Queries: req.Queries, K: k}, func(h sdk.Neighborhood) error {
		sum, total, exact := 0.0, 0.0, false
		for i, distance := range h.Distances {
			if value := values.Number(h.Items.Rows[i]); !math.IsNaN(value) && (distance == 0 || !exact) {
				exact = distance == 0 // Such neighbours come first, and decide alone, with a weight of 1 each.
				sum += value / cmp.Or(distance, 1)
				total += 1 / cmp.Or(distance, 1)
			}
		}
		means[h.Query], absent[h.Query] = sum/total, total == 0
		return nil
	})
	if err != nil {
		return err
	}
	return emit(sdk.Table{req.Queries.Column(), {Name: "mean", Cells: means, Absent: absent}})
}
