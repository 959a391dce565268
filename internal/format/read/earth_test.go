package read_test

import (
	"math"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

func TestEarthCentred(t *testing.T) {
	// The ends of the ellipsoid's axes, and the example in IOGP's Guidance Note 7-2.
	places := []float64{0, 0, 10, 90, 0, 0, 0, -90, 0, 2 + 7.0/60 + 46.38/3600, 53 + 48.0/60 + 33.82/3600, 73}
	want := []float64{6378147, 0, 0, 0, 6378137, 0, 0, 0, -6356752.314, 3771793.968, 140253.342, 5124304.349}
	got, err := read.EarthCentred(sdk.Points{Dim: 3, Coords: places})
	if err != nil {
		t.Fatal(err)
	}
	for i, x := range got.Coords {
		if math.Abs(x-want[i]) > 0.001 {
			t.Errorf("coordinate %d is %v, want %v", i, x, want[i])
		}
	}
	_, err = read.EarthCentred(sdk.Points{Dim: 3, Coords: []float64{44, -123, 0}})
	readtest.WantInvalid(t, err, "latitude -123 is outside")
}
