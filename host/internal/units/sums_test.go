package units

import (
	"math"
	"testing"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

func TestSumsTakeAndGiveDistancesInTheUnit(t *testing.T) {
	// On the equator, these are about 111 km and 222 km from the query.
	places := sdk.Points{Dim: 2, Coords: []float64{0, 1, 0, 2}}
	inKm, err := scan.NewOracle(sdk.Dataset{Items: sdk.Items{Points: places}, Metric: sdk.Metric{Name: sdk.Geo}})
	if err != nil {
		t.Fatal(err)
	}
	inMetres, err := Convert(inKm, "m")
	if err != nil {
		t.Fatal(err)
	}
	res, err := sdk.Sums(t.Context(), inMetres, sdk.SumsRequest{
		Queries: sdk.Queries{Points: sdk.Points{Dim: 2, Coords: []float64{0, 0}}},
		Radius:  sdk.Values{150e3}, Columns: []sdk.Attribute{{Numbers: []float64{3, 5}}}, InversePower: 2,
	})
	if err != nil {
		t.Fatal(err)
	}
	const degree = 1000 * sdk.EarthRadius * math.Pi / 180
	if sums := res.Columns[0]; sums.Sum[0] != 3 || math.Abs(sums.Nearest[0]-degree) > 1e-6 {
		t.Errorf("got %+v", sums)
	}
}
