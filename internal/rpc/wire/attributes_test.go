package wire

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestColumnsCrossTheWire(t *testing.T) {
	const n = 200_000 // Each column takes several frames.
	rows, numbers, texts := make([]int64, n), make([]float64, n), make([]string, n)
	for i := range rows {
		rows[i], numbers[i], texts[i] = int64(3*i+1), float64(-i), fmt.Sprint("é", i)
	}
	numbers[5], texts[5] = math.NaN(), ""
	value := []sdk.Attribute{sdk.Attribute{Name: "n", Numbers: numbers}.WithRows(rows), sdk.Attribute{Name: "t", Texts: texts}.WithRows(rows)}
	var got []sdk.Params
	kind := connect(t, sdk.Plugin{Name: "far", Algorithms: []sdk.AlgorithmKind{{
		Name: "see", Params: []sdk.Param{{Name: "value", Type: sdk.ColumnsParam}, {Name: "own", Type: sdk.ColumnParam, OfQueries: true}},
		Run: func(_ context.Context, req sdk.RunRequest, _ func(sdk.Table) error) error {
			got = append(got, req.Params)
			return nil
		},
	}}}).Plugin().Algorithms[0]

	ctx, release := KeepSourceColumns(t.Context())
	for window := range 2 {
		params := sdk.Params{"value": value, "own": sdk.Attribute{Name: "o", Numbers: []float64{float64(window)}}}
		if err := kind.Run(ctx, sdk.RunRequest{Params: params, Queries: origins(1)}, nil); err != nil {
			t.Fatal(err)
		}
		wantEqual(t, "the queries' column", got[window].Column("own"), params.Column("own"))
	}
	first, second := got[0].Columns("value"), got[1].Columns("value")
	wantEqual(t, "the text", first[1], value[1])
	wantEqual(t, "some numbers", fmt.Sprint(first[0].Number(3*n-2), first[0].Number(16), first[0].Number(2)), fmt.Sprint(1-n, " NaN NaN"))
	if &first[0].Numbers[0] != &second[0].Numbers[0] {
		t.Error("the source's column was sent twice")
	}
	if err := release(); err != nil {
		t.Fatal(err)
	}
	if kind.Run(ctx, sdk.RunRequest{Params: sdk.Params{"value": value}}, nil) == nil {
		t.Error("the plugin still has the values that were released")
	}
}
