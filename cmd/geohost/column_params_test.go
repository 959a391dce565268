package main

import (
	"context"
	"fmt"

	linear "github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

// The plugin "cols" has parameters that name columns, for testdata/column_params.txtar.
func init() {
	one := sdk.Inputs{Min: 1, Max: 1}
	level := []sdk.Param{{Name: "level", Type: sdk.ColumnParam, Numeric: true, Required: true}}
	programs["geohost-plugin-cols"] = func() {
		plugin.Serve(sdk.Plugin{
			Name: "cols",
			Oracles: []sdk.OracleKind{
				{Name: "frozen", Data: true, Offers: sdk.CanNeighbors, Params: level, Open: openFrozen},
				{Name: "frozen_of", Inputs: one, Offers: sdk.CanNeighbors, Params: level, Open: openFrozen},
			},
			Algorithms: []sdk.AlgorithmKind{{Name: "near", Inputs: one, Queries: true, OwnRows: true, Run: valuesOfNearest, Params: []sdk.Param{
				{Name: "value", Type: sdk.ColumnsParam}, {Name: "number", Type: sdk.ColumnParam, Numeric: true},
				{Name: "own", Type: sdk.ColumnsParam, OfQueries: true}, {Name: "own_number", Type: sdk.ColumnParam, Numeric: true, OfQueries: true},
			}}},
		})
	}
}

// openFrozen keeps the rows whose level is negative.
func openFrozen(ctx context.Context, req sdk.OpenRequest) (_ sdk.Oracle, err error) {
	if len(req.Inputs) > 0 {
		if req.Data, err = sdk.ReadItems(ctx, req.Inputs[0]); err != nil {
			return nil, err
		}
	}
	kept := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: req.Data.Points.Dim}}, Columns: req.Data.Columns}
	for i := range req.Data.Len() {
		row := int64(i)
		if req.Data.Rows != nil {
			row = req.Data.Rows[i]
		}
		if req.Params.Column("level").Number(row) < 0 {
			kept.Rows, kept.Points.Coords = append(kept.Rows, row), append(kept.Points.Coords, req.Data.Points.At(i)...)
		}
	}
	return linear.NewOracle(kept)
}

// valuesOfNearest gives the dimension, and the values of each query and of its nearest row. Text is in angle brackets.
func valuesOfNearest(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	got := make(sdk.Strings, req.Queries.Len())
	err := sdk.Neighborhoods(ctx, req.Inputs[0], sdk.NeighborsRequest{Queries: req.Queries, K: sdk.Values{1}}, func(h sdk.Neighborhood) error {
		got[h.Query] = fmt.Sprint(req.Inputs[0].Info().Dim, "-D")
		add := func(row int64, columns ...sdk.Attribute) {
			for _, a := range columns {
				if a.Texts != nil {
					got[h.Query] += fmt.Sprintf(" %s=<%s>", a.Name, a.Text(row))
				} else if a.Name != "" {
					got[h.Query] += fmt.Sprintf(" %s=%v", a.Name, a.Number(row))
				}
			}
		}
		add(h.Items.Rows[0], req.Params.Columns("value")...)
		add(h.Items.Rows[0], req.Params.Column("number"))
		add(int64(h.Query), req.Params.Columns("own")...)
		add(int64(h.Query), req.Params.Column("own_number"))
		return nil
	})
	if err != nil {
		return err
	}
	return emit(sdk.Table{req.Queries.Column(), {Name: "got", Cells: got}})
}
