package astropy_test

import (
	"errors"
	"reflect"
	"testing"

	"github.com/geohost/geohost/internal/format/astropy"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

const header = `datatype:
- {name: c.lon, unit: deg, datatype: float64}
- name: c.lat
  unit: rad
  datatype: float64
- {name: t.jd1, datatype: float64}
- {name: mag, datatype: float32}
meta: !!omap
- __serialized_columns__:
    c:
      __class__: astropy.coordinates.sky_coordinate.SkyCoord
      frame: geocentrictrueecliptic
      lat: !astropy.table.SerializedColumn
        __class__: astropy.coordinates.angles.Latitude
        unit: &id001 !astropy.units.Unit {unit: deg}
      lon: !astropy.table.SerializedColumn
        __class__: astropy.coordinates.angles.core.Longitude
        unit: *id001
    t: {__class__: astropy.time.core.Time}
`

func TestDescribe(t *testing.T) {
	parsed, err := astropy.Parse([]byte(header))
	if err != nil {
		t.Fatal(err)
	}
	got := []decode.Field{{Name: "c.lat"}, {Name: "c.lon"}, {Name: "t.jd1", Numeric: true}, {Name: "mag", Numeric: true}, {Name: "other"}}
	parsed.Describe(got)
	want := []decode.Field{
		{Name: "c.lat", Unit: "rad", Sky: decode.SkyLatitude}, {Name: "c.lon", Unit: "deg", Sky: decode.SkyLongitude},
		{Name: "t.jd1"}, {Name: "mag", Numeric: true}, {Name: "other"},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{header, "", "datatype: [", "datatype: &a [*a]", "meta: &a {__serialized_columns__: *a}", "- 1"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if _, err := astropy.Parse(text); err != nil && !errors.Is(err, sdk.ErrInvalid) {
			t.Errorf("the error does not blame the input: %v", err)
		}
	})
}
