package points

import (
	"context"

	"github.com/geohost/geohost/plugins/points/internal/thin"
	"github.com/geohost/geohost/sdk"
)

// Thin returns, in ascending order, rows of an oracle's points that are more than a radius apart. It goes through
// the rows from the highest priority down, and keeps each unless the oracle finds it within the closed radius of
// a kept one. Equal priorities go by row and absent ones come last, so the zero Attribute gives the order of rows.
//
// The oracle must offer [sdk.CanItems], and [sdk.CanWithin] or [sdk.CanNeighbors]. Weights play no part.
func Thin(ctx context.Context, source sdk.Oracle, radius float64, priority sdk.Attribute) ([]int64, error) {
	return thin.Rows(ctx, source, radius, priority)
}

func thinKind() sdk.AlgorithmKind {
	return sdk.AlgorithmKind{
		Name: "thin", Doc: "The rows that are left when each is kept unless a kept one is within r.",
		Columns: sdk.Table{{Name: "id", Cells: sdk.Ints{}}},
		Params: []sdk.Param{
			{Name: "r", Type: sdk.FloatParam, Required: true, Doc: "the closed radius within which a kept row removes others"},
			{Name: "priority", Type: sdk.ColumnParam, Numeric: true, Doc: "the column whose highest values go first; the order of rows by default"},
		},
		Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanItems}, AnyMetric: true,
		Check: func(p sdk.Params, inputs []sdk.Offer) error { return thin.Check(p.Float("r"), inputs[0]) },
		Run: func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
			rows, err := Thin(ctx, req.Inputs[0], req.Params.Float("r"), req.Params.Column("priority"))
			if err != nil {
				return err
			}
			return emit(sdk.Table{{Name: "id", Cells: sdk.Ints(rows)}})
		},
	}
}
