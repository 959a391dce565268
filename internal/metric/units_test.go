package metric

import (
	"math"
	"testing"
)

func TestDistancesWithUnits(t *testing.T) {
	geo, sky, moon := Spec[string]{Name: "geo"}, Spec[string]{Name: "sky"}, Spec[string]{Name: "geo", SphereRadius: 1737.4}
	inMetres, _ := InUnit(geo, "m")
	for _, c := range []struct {
		text string
		spec Spec[string]
		want float64
	}{
		{"500m", geo, 0.5}, {"3 mi", geo, 4.828032}, {"2km", inMetres, 2000}, {"1e3", geo, 1000}, {"1e3m", geo, 1},
		{"1arcsec", sky, 1.0 / 3600}, {"90deg", moon, 1737.4 * math.Pi / 2}, {"1rad", sky, 180 / math.Pi},
	} {
		if got, err := ParseDistance(c.text, c.spec); err != nil || math.Abs(got-c.want) > 1e-15*c.want {
			t.Errorf("%s: got %v, %v", c.text, got, err)
		}
	}
	for text, spec := range map[string]Spec[string]{"1m": {}, "1km": sky, "2km": moon, "1furlong": geo, "m": geo, "": geo} {
		if got, err := ParseDistance(text, spec); err == nil {
			t.Errorf("%q under %v: got %v", text, spec, got)
		}
	}
	for want, spec := range map[string]Spec[string]{"km": geo, "deg": sky, "m": inMetres, "": moon} {
		if got := UnitOf(spec); got != want {
			t.Errorf("%v is in %q", spec, got)
		}
	}
}
