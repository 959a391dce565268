package columns_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

var (
	likeAB    = &columns.Layout{Columns: readtest.List("a,b"), Dim: 2, WeightCol: "w"}
	likePlace = &columns.Layout{Columns: readtest.List("lat,lon"), Dim: 2, Metric: sdk.Metric{Name: sdk.Geo, SphereRadius: 5}}
)

func TestChosenColumns(t *testing.T) {
	for _, c := range []struct {
		text   string
		opts   read.Options
		coords []float64
		says   string
	}{
		{"id,Y,X\n1,2,3", read.Options{}, []float64{3, 2}, "2-D coordinates X, Y; euclidean metric; columns not used: id"},
		{"x,y,z,r\n1,2,3,4", read.Options{RadiusCol: "R"}, []float64{1, 2, 3}, "radii from r"},
		{"x,y,z\n1,2,3", read.Options{Drop: readtest.List("z")}, []float64{1, 2}, "x, y;"},
		{"a,name,b,w\n1,k,2,3", read.Options{WeightCol: "w"}, []float64{1, 2}, "weights from w; columns not used: name"},
		{",a,b\n0,1,2", read.Options{}, []float64{1, 2}, "not used: 0"},
		{"a,A\n1,2", read.Options{Cols: readtest.List("A")}, []float64{2}, "coordinates A;"},
		{"1,2,3", read.Options{Cols: readtest.List("2,0"), Keep: readtest.List("1")}, []float64{3, 1}, "2-D coordinates; euclidean metric; keeping 1"},
		{"1 2 3 4 5 6", read.Options{Path: "f.XYZ"}, []float64{1, 2, 3}, "not used: 3, 4, 5"},
		{"1 2 3 4", read.Options{Path: "f.txt"}, []float64{1, 2, 3, 4}, "4-D"},
		{"Lng,Latitude,n\n120,2,3", read.Options{}, []float64{2, 120}, "latitude from Latitude, longitude from Lng; geo metric on a sphere of radius 6371.0088"},
		{"stop_lon,lat (deg)\n1,2", read.Options{}, []float64{2, 1}, "geo"},
		{"lon,lat\n1,2", read.Options{Cols: readtest.List("lon,lat"), SphereRadius: 7}, []float64{2, 1}, "radius 7"},
		{"lon,lat\n1,200", read.Options{Metric: "euclidean"}, []float64{1, 200}, "lon, lat; euclidean"},
		{"x,y,lon,lat\n1,2,3,4", read.Options{}, []float64{1, 2}, "euclidean"},
		{"x,y,lon,lat\n1,2,3,4", read.Options{Metric: "geo"}, []float64{4, 3}, "geo"},
		{"pickupLongitude,LatDD\n1,2", read.Options{}, []float64{2, 1}, "geo"},
		{"latitude_wgs84,lon_d\n1,2", read.Options{}, []float64{1, 2}, "geo"},
		{"price.x,price.y,lat,lon\n1,2,3,4", read.Options{}, []float64{3, 4}, "geo"},
		{"geometry.x,geometry.y\n120,2", read.Options{Metric: "geo"}, []float64{2, 120}, "latitude from geometry.y"},
		{"0,1,2\n0.5,1.0,2e-05\n1.0,2.0,3.0", read.Options{Cols: readtest.List("0")}, []float64{0.5, 1}, "coordinates 0"},
		{"0,1\n1,0\n0.5,0.5", read.Options{}, []float64{0, 1, 1, 0, 0.5, 0.5}, "2-D coordinates;"},
		{"# a b\n1 2", read.Options{Cols: readtest.List("b")}, []float64{2}, "coordinates b"},
		{"# a b\n1 2", read.Options{Header: "yes"}, []float64{1, 2}, "coordinates a, b"},
		{"2\n1 2 3\n4 5 6", read.Options{Path: "f.xyz"}, []float64{1, 2, 3, 4, 5, 6}, "3-D"},
		{"2\n1 2 3 9\n4 5 6 9", read.Options{Path: "f.pts"}, []float64{1, 2, 3, 4, 5, 6}, "3-D"},
		{"2\nenergy 1 2 3\nO 1 2 3\nH 4 5 6", read.Options{Path: "f.xyz"}, []float64{1, 2, 3, 4, 5, 6}, "3-D"},
		{"x,y,caf\x82\n1,2,3", read.Options{Encoding: "cp437"}, []float64{1, 2}, "café"},
		{"x,y,caf\xe9\n1,2,3", read.Options{Encoding: "Latin-1"}, []float64{1, 2}, "café"},
		{"1,2", read.Options{Metric: "geo"}, []float64{1, 2}, "latitude, then longitude"},
		{"B,n,A\n1,2,3", read.Options{Like: likeAB, WeightCol: "absent"}, []float64{3, 1}, "A, B"},
		{"p,w,q\n1,-2,3", read.Options{Like: likeAB}, []float64{1, 3}, "p, q"},
		{"id,p,q\n1,2,3", read.Options{Like: likeAB, Keep: readtest.List("id")}, []float64{2, 3}, "keeping id"},
		{"a,b\n", read.Options{Like: likeAB}, nil, "a, b"},
		{"longitude,latitude\n1,2", read.Options{Like: likePlace}, []float64{2, 1}, "radius 5"},
		{"1,2", read.Options{Like: likePlace}, []float64{1, 2}, "geo"},
		{"a\x1b[0m,b\n1,2", read.Options{}, []float64{1, 2}, `"a\x1b[0m", b`},
	} {
		batch, layout, err := readtest.Load(t, c.text, c.opts)
		if err != nil || !slices.Equal(batch.Points.Coords, c.coords) || !strings.Contains(layout.String(), c.says) {
			t.Errorf("%q: got %v, %q, %v; want %v, %q", c.text, batch.Points.Coords, layout, err, c.coords, c.says)
		}
	}
}

func TestRefusedChoices(t *testing.T) {
	for _, c := range []struct {
		text string
		opts read.Options
		want string
	}{
		{"x,population\n1,2", read.Options{WeightCol: "populaton"}, `--weight-col: unknown column "populaton"; did you mean "population"?`},
		{"1,2", read.Options{Cols: readtest.List("x")}, "has no header"},
		{"1,2", read.Options{Drop: readtest.List("2")}, "positions run from 0 to 1"},
		{"a,a\n1,2", read.Options{Cols: readtest.List("a")}, "both named"},
		{"a,b\n1,2", read.Options{Cols: readtest.List("a,A")}, "given twice"},
		{"a,b\nc,d", read.Options{}, "numeric coordinates"},
		{"from_lat,from_lon,to_lat,to_lon\n1,2,3,4", read.Options{}, "choose with --cols"},
		{"lat,lon,h\n1,2,3", read.Options{Cols: readtest.List("lat,lon,h")}, "--metric euclidean"},
		{"1,2,3", read.Options{Metric: "geo"}, "two coordinates"},
		{"n,a\n1,2", read.Options{Like: likeAB}, "neither by name nor by position"},
		{"a_lat,a_lon,b_lat,b_lon\n1,2,3,4", read.Options{Like: likePlace}, "--query-cols"},
		{"a,notes\n1,\n2,3", read.Options{}, "--drop"},
		{"a,b\n1,\n2,", read.Options{SkipInvalid: true}, "every row is invalid"},
		{"1,2", read.Options{Metric: "taxi"}, "unknown metric"},
		{"1,2", read.Options{SphereRadius: 3}, "--sphere-radius"},
		{"1,2,3", read.Options{Like: likeAB}, "dimension 3 (columns 0, 1, 2), but the source has dimension 2"},
		{strings.Repeat("1 ", sdk.MaxDim+1), read.Options{}, "limit of 4096"},
	} {
		_, _, err := readtest.Load(t, c.text, c.opts)
		readtest.WantInvalid(t, err, c.want)
	}
}
