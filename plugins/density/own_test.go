package density_test

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

func TestOwnRowsHaveTheDensityOfTheirPoints(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 7))
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 2}}}
	for row := range int64(300) {
		data.Rows, data.Points.Coords = append(data.Rows, 2*row), append(data.Points.Coords, r.Float64(), r.Float64())
	}
	index, err := points.NewIndex(t.Context(), data)
	if err != nil {
		t.Fatal(err)
	}
	own := sdk.Queries{Own: &sdk.OwnRows{From: 20, To: 250, ExcludeSelf: true}}
	given := sdk.Queries{Points: data.Points, Exclude: data.Rows}.Slice(20, 250)
	for name, opts := range map[string]density.Options{
		"by the k-th distance": {Measure: density.KNN, K: 9},
		"by power sums":        {Measure: density.DTM, K: 9},
		"by listing":           {Measure: density.Sum, K: 9, Expr: "log(1+x)"},
		"by ranks":             {Measure: density.Sum, K: 90, Expr: "log(1+x)", Eps: 0.2},
		"rescaled":             {Measure: density.DTM, K: 9, Power: 400},
	} {
		got, err := density.Estimate(t.Context(), index, own, opts)
		want, wantErr := density.Estimate(t.Context(), index, given, opts)
		if err != nil || wantErr != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the answers differ, with the errors %v and %v", name, err, wantErr)
		}
	}
}
