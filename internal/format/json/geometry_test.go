package json_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

const (
	first   = `{"type":"Point","coordinates":[-2,1.5]}`
	second  = `{"coordinates":[4,3,99],"type":"Point"}`
	polygon = `{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1],[0,0]]]}`
	grid    = `"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::27700"}}`
	esriXY  = `"features":[{"attributes":{"n":7},"geometry":{"x":-2,"y":1.5}},{"attributes":{"n":8},"geometry":{"x":4,"y":3}}]`
)

func feature(geometry string) string { return `{"type":"Feature","geometry":` + geometry + `}` }

// places holds latitude 1.5, longitude -2 and latitude 3, longitude 4.
var places = map[string]string{
	"in a record":      `[{"id":1,"pop":5,"at":` + first + `},{"id":2,"pop":6,"at":` + second + `}]`,
	"deep":             `{"n":1,"a":{"b":[` + first + `]}} {"n":2,"a":{"b":[` + second + `]}}`,
	"beside a polygon": `{"box":` + polygon + `,"at":` + first + `} {"at":` + second + `}`,
	"the geometry key": `{"label":` + second + `,"geometry":` + first + `} {"geometry":` + second + `}`,
	"wrapped records":  `{"centre":` + second + `,"data":[{"n":1,"at":` + first + `},{"n":2,"at":` + second + `}]}`,
	"wrapped features": `{"result":{"type":"FeatureCollection","features":[` + feature(first) + `,` + feature(second) + `]}}`,
	"any case":         `{"n":1,"at":{"type":"point","coordinates":[-2,1.5]}} {"n":2,"at":{"type":"POINT","coordinates":[4,3]}}`,
	"wkid as a float":  `{"spatialReference":{"wkid":4326.0},` + esriXY + `}`,
	"RFC 8142":         "\x1e" + feature(first) + "\n\x1e{\n\"type\":\"Feature\",\n\"geometry\":" + second + "\n}\n",
	"one a line":       feature(first) + "\r\n" + feature(second) + "\r\n",
	"CRS84":            `{"crs":{"properties":{"name":"urn:ogc:def:crs:OGC:1.3:CRS84"}},"features":[` + feature(first) + `,` + feature(second) + `]}`,
	"wkid":             `{"spatialReference":{"wkid":4326},` + esriXY + `}`,
	"latestWkid, last": `{` + esriXY + `,"spatialReference":{"wkid":1,"latestWkid":4269}}`,
	"wkt": `{"spatialReference":{"wkt":"GEOGCS[\"GCS_WGS_1984\",DATUM[\"D_WGS_1984\",SPHEROID[\"WGS_1984\",6378137,298.257223563]],` +
		`PRIMEM[\"Greenwich\",0],UNIT[\"Degree\",0.017453292519943295]]"},` + esriXY + `}`,
	"Esri points": `[{"x":-2,"y":1.5,"spatialReference":{"wkid":4326}},{"x":4,"y":3,"spatialReference":{"wkid":4326}}]`,
}

func TestDeclaredPointsArePlaces(t *testing.T) {
	for name, content := range places {
		for _, skip := range []bool{false, true} {
			got, layout, err := readtest.Load(t, content, read.Options{SkipInvalid: skip})
			if err != nil || layout.Metric.Name != sdk.Geo || !slices.Equal(got.Points.Coords, []float64{1.5, -2, 3, 4}) {
				t.Errorf("%s: got %v under %q, %v", name, got.Points, layout.Metric.Name, err)
			}
		}
	}
}

func TestOneRecordIsOneRow(t *testing.T) {
	got, err := readtest.FromStdin(t, `{"tags":[5,6],"grades":[{"a":1},{"a":2}],"at":`+first+`}`, read.Options{})
	if err != nil || !slices.Equal(got.Points.Coords, []float64{1.5, -2}) {
		t.Errorf("got %v, %v", got.Points, err)
	}
}

func TestProjectedSystemIsFoundWhereverItStands(t *testing.T) {
	const at = `"type":"Point","coordinates":[530000,180000]`
	for _, count := range []int{1, 1500} { // The second is more than are sampled.
		list := func(row string) string { return `"features":[` + strings.Repeat(row+",", count-1) + row + `]` }
		features := list(`{"type":"Feature","properties":{"crs":"EPSG:4326","x":1},"geometry":{` + at + `}}`)
		for name, content := range map[string]string{
			"first":       `{` + grid + `,` + features + `}`,
			"last":        `{` + features + `,` + grid + `,"more":{"crs":"EPSG:4326"}}` + "\n",
			"in geometry": `{` + list(feature(`{`+grid+`,`+at+`}`)) + `}`,
			"by code":     `{` + features + `,"crs":{"type":"EPSG","properties":{"code":27700}}}`,
			"Esri":        `{` + list(`{"geometry":{"x":530000,"y":180000}}`) + `,"spatialReference":{"wkid":102100}}`,
		} {
			for path, stored := range map[string]string{"": content, "f.json": "\ufeff" + content, "f.json.gz": readtest.Zipped(content)} {
				got, layout, err := readtest.Load(t, stored, read.Options{Path: path})
				if err != nil || layout.Metric.Name == sdk.Geo || got.Len() != count || !slices.Equal(got.Points.At(count-1), []float64{530000, 180000}) {
					t.Errorf("%s, %d rows in %q: got %d under %q, %v", name, count, path, got.Len(), layout.Metric.Name, err)
				}
			}
		}
	}
}

func TestProjectedPointsKeepTheirHeights(t *testing.T) {
	content := `{` + grid + `,"features":[` + feature(second) + `]}`
	if got, err := readtest.FromStdin(t, content, read.Options{}); err != nil || fmt.Sprint(got.Points.Coords) != "[4 3 99]" {
		t.Errorf("got %v, %v", got.Points, err)
	}
	if got, err := readtest.FromStdin(t, content, read.Options{Cols: readtest.List("lon,lat")}); err != nil || got.Points.Dim != 2 {
		t.Errorf("by the names lon and lat: got %v, %v", got.Points, err)
	}
}

func TestOtherGeometriesAreNeverReplacedByAttributes(t *testing.T) {
	collection := func(members string) string { return `{` + members + `"features":[` + feature(first) + `]}` }
	readtest.WantRefused(t, map[string]string{
		`[{"a":1,"b":2,"at":` + polygon + `}]`:                       "Polygon",
		`{"a":1,"b":2,"at":` + polygon + `}`:                         "Polygon",
		`[{"at":` + first + `},{"at":` + polygon + `}]`:              "row 1 is a Polygon",
		`{"type":"GeometryCollection","geometries":[` + first + `]}`: "GeometryCollection",
		`[{"n":1,"from":` + first + `,"to":` + second + `}]`:         "--cols from.coordinates.1,from.coordinates.0",
		`[{"attributes":{"n":1},"geometry":{"paths":[[[1,2]]]}}]`:    "Polyline",
		`{"transform":{"scale":[2,2]},` + esriXY + `}`:               "quantized",
		collection(`"crs":"EPSG:4807",`):                             "not degrees",
		collection("") + collection(grid+","):                        "reference system",
		first + `{` + grid + `,"type":"Point","coordinates":[1,2]}` +
			`{"crs":"EPSG:3857","type":"Point","coordinates":[1,2]}`: "reference system",
	})
	got, err := readtest.FromStdin(t, `{"type":"Feature","properties":{"a":1,"b":2},"geometry":`+polygon+`}`, read.Options{Cols: readtest.List("a,b")})
	if err != nil || got.Points.Dim != 2 {
		t.Errorf("named attributes: got %v, %v", got.Points, err)
	}
}

func TestGeometryBelowTheSampledRowsIsNotIgnored(t *testing.T) {
	content := strings.Repeat(`{"a":1,"b":2,"at":null}`, 1500) + `{"a":1,"b":2,"at":` + first + `}`
	_, err := readtest.FromStdin(t, content, read.Options{})
	readtest.WantInvalid(t, err, "row 1500: it has a geometry in at")
	if _, err := readtest.FromStdin(t, content, read.Options{Cols: readtest.List("a,b")}); err != nil {
		t.Error(err)
	}
}

func TestKeptProperties(t *testing.T) {
	with := func(members string) string { return `{"type":"Feature","geometry":` + first + `,` + members + "}\n" }
	both := with(`"properties":{"id":"A","lat":9},"id":0`) + with(`"id":1,"properties":{"id":"B"}`) + with(`"id":2`)
	for _, c := range []struct{ content, keep, want string }{
		{both, "id", "[A B " + decode.Null + "]"},
		{both, "feature.id", "[0 1 2]"},
		{both, "properties.lat", "[9  ]"},
		{with(`"id":7`), "id", "[7]"},
		{strings.Repeat(with(`"id":7`), 1500) + with(`"properties":{"id":"late"},"id":8`), "id", "7 late]"},
		{strings.Repeat(with(`"id":7`), 1500) + with(`"properties":{"n":"late"}`), "n", decode.Null + " late]"},
		{places["wkid"], "n", "[7 8]"},
		{places["wkid"], "attributes.n", "[7 8]"},
	} {
		got, err := readtest.FromStdin(t, c.content, read.Options{Keep: []string{c.keep}})
		if err != nil || !strings.HasSuffix(fmt.Sprint(got.Kept[0]), c.want) {
			t.Errorf("%s: got %.9q, %v; want %s", c.keep, got.Kept, err, c.want)
		}
	}
}

func FuzzGeometries(f *testing.F) { readtest.Fuzz(f, places) }
