package json_test

import (
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestFeaturesAreInDegreesUnlessTheirSystemOrValuesSayOtherwise(t *testing.T) {
	const unknown = `"crs":{"type":"name","properties":{"name":"the site's own"}}`
	for _, c := range []struct{ system, coordinates, want string }{
		{unknown, "-180,-90", "lat,lon"},
		{unknown, "360,90", "lat,lon"},
		{unknown, "360.5,1", "x,y"},
		{unknown, "-360.5,1", "x,y"},
		{unknown, "1,90.5", "x,y"},
		{unknown, "1,-90.5", "x,y"},
		{grid, "1,2", "x,y"},
	} {
		last := feature(`{"type":"Point","coordinates":[` + c.coordinates + `]}`)
		_, layout, err := readtest.Load(t, `{`+c.system+`,"features":[`+feature(first)+`,`+last+`]}`, read.Options{})
		if err != nil || !slices.Equal(layout.Columns, readtest.List(c.want)) {
			t.Errorf("%s under %s: got %v, %v; want %s", c.coordinates, c.system, layout.Columns, err, c.want)
		}
	}
}

func TestHeightsOfPlacesAreNoCoordinates(t *testing.T) {
	got, layout, err := readtest.Load(t, feature(second), read.Options{Metric: "euclidean"})
	if err != nil || !slices.Equal(got.Points.Coords, []float64{4, 3}) {
		t.Errorf("got %v from %v, %v", got.Points.Coords, layout.Columns, err)
	}
}
