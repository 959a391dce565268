package wire

import (
	"context"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func (fake) TakesOwnRows() {}

func TestOwnRowsCrossWhole(t *testing.T) {
	info := box(2)
	info.Size = int64(sdk.Window(2)) + 5
	own := sdk.OwnRows{From: 2, To: int(info.Size), ExcludeSelf: true}
	wantFull(t, own)
	req := sdk.CountRequest{Queries: sdk.Queries{Own: &own}, Radius: sdk.Values{1}}
	o := fake{info, func(_ context.Context, got any) (any, error) {
		wantEqual(t, "request", got, req)
		return sdk.Bounds{Value: make([]float64, req.Queries.Len())}, nil
	}}
	wantEqual(t, "answers", len(must(sdk.Count(t.Context(), remote(t, o), req))(t).Value), req.Queries.Len())
}

func TestMalformedOwnRowsAreRefused(t *testing.T) {
	for _, cells := range []sdk.Cells{sdk.Ints{0, 1}, sdk.Floats{0, 1, 0}} {
		if queriesLayout(new(sdk.Queries)).fill(batch{columns: sdk.Table{{Name: "own", Cells: cells}}}) == nil {
			t.Errorf("%#v passed for own rows", cells)
		}
	}
}
