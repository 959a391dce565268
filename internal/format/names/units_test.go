package names_test

import (
	"math"
	"testing"

	"github.com/geohost/geohost/internal/format/names"
)

func TestParseUnit(t *testing.T) {
	for text, want := range map[string]names.Unit{
		"": {}, "DEG": {Quantity: names.Angle, Size: 1}, "mrad": {Quantity: names.Angle, Size: 0.0572957795130823}, "0.1 arcsec": {Quantity: names.Angle, Size: 1.0 / 36000},
		"10**-3 deg": {Quantity: names.Angle, Size: 1e-3}, "10-7deg": {Quantity: names.Angle, Size: 1e-7}, "1e+06 m": {Quantity: names.Length, Size: 1e6},
		"Mm": {Quantity: names.Length, Size: 1e6}, "mm": {Quantity: names.Length, Size: 1e-3}, "kpc": {Quantity: names.Length, Size: 3.085677581491367e19},
		"km / littleh": {Quantity: "length/littleh", Size: 1e3}, "km2": {Quantity: "km2", Size: 1}, "mag": {Quantity: "mag", Size: 1}, "0 m": {Quantity: "0 m", Size: 1}, "%": {Quantity: "%", Size: 1},
	} {
		if got := names.ParseUnit(text); got.Quantity != want.Quantity || math.Abs(got.Size-want.Size) > 1e-14*want.Size {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}
