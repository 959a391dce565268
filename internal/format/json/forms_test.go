package json_test

import (
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

// sameTable holds the points (1.5, -2) and (3, 4), in each form that is read.
var sameTable = map[string]string{
	"objects":          `[{"n":"a","at":{"x":1.5,"y":-2}},{"at":{"y":"4","x":3}}]`,
	"arrays":           "\ufeff [[1.5,-2],\n[3,4]]",
	"lines":            readtest.Zipped(`{"x":1.5,"y":-2}` + "\n\n" + `{"x":3,"y":4,"late":1}`),
	"JSON columns":     `{"a":[1.5,3],"b":[-2,4],"unit":"m"}`,
	"pandas columns":   `{"y":{"0":-2,"1":4},"x":{"0":1.5,"1":3}}`,
	"pandas, numbered": `{"0":{"0":1.5,"1":3},"1":{"0":-2,"1":4}}`,
	"pandas index":     `{"0":{"x":1.5,"y":-2},"1":{"x":3,"y":4}}`,
	"pandas split":     `{"columns":["y","x"],"index":[0,1],"data":[[-2,1.5],[4,3]]}`,
	"wrapped arrays":   `{"count":2,"points":[[1.5,-2],[3,4]]}`,
	"wrapped objects":  `{"schema":[{"name":"x"}],"data":[{"x":1.5,"y":-2},{"x":3,"y":4}]}`,
	"own features":     `{"features":[[1,2]],"x":1.5,"y":-2} {"x":3,"y":4,"features":[]}`,
	"own type":         `[{"type":"shop","coordinates":{"lat":1.5,"lon":-2}},{"type":"bar","coordinates":{"lat":3,"lon":4}}]`,
	"Python's NaN":     `{"x":1.5,"y":-2,"n":NaN,"s":"\"NaN\\"} {"n":-Infinity,"x":3,"y":4}`,
	"array lines":      "[1.5,-2]\n[3,4]\n",
	"GeoJSON": `{"features":[{"type":"Feature","properties":{"x":9,"y":9,"lat":9},"geometry":{"type":"Point","coordinates":[-2,1.5,99]}},
		{"geometry":{"coordinates":[4,3],"type":"Point"},"type":"Feature"}],"type":"FeatureCollection"}`,
	"MultiPoint": `{"type":"MultiPoint","coordinates":[[-2,1.5],[4,3]]}`,
}

func TestEveryFormGivesTheSameTable(t *testing.T) {
	readtest.WantSameTable(t, sameTable, read.Options{})
}

func TestTruncatedFilesAreRefused(t *testing.T) {
	readtest.WantTruncationRefused(t, sameTable["objects"], sameTable["GeoJSON"])
}

func TestWhatCannotBeReadSaysWhy(t *testing.T) {
	readtest.WantRefused(t, map[string]string{
		"[{\"caf\xe9\":1}]":                                 "--encoding",
		`{"a":[1,2],"b":[3]}`:                               "differ in length",
		`{"a":[[1,2]],"b":[[3,4]]}`:                         "several lists",
		`[{"a":1,"b":2},{"a":"one","b":2}]`:                 `row 1, column "a"`,
		`{"type":"LineString","coordinates":[[1,2],[3,4]]}`: "only points",
	})
}

func FuzzForms(f *testing.F) { readtest.Fuzz(f, sameTable) }
