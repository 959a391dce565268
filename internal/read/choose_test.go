package read

import (
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func list(names string) []string { return strings.Split(names, ",") }

var (
	likeAB    = &Layout{Columns: list("a,b"), Dim: 2, WeightCol: "w"}
	likePlace = &Layout{Columns: list("lat,lon"), Dim: 2, Metric: sdk.Metric{Name: sdk.Geo, SphereRadius: 5}}
)

func TestChosenColumns(t *testing.T) {
	for _, c := range []struct {
		text   string
		opts   Options
		coords []float64
		says   string
	}{
		{"id,Y,X\n1,2,3", Options{}, []float64{3, 2}, "2-D coordinates X, Y; euclidean metric; columns not used: id"},
		{"x,y,z,r\n1,2,3,4", Options{RadiusCol: "R"}, []float64{1, 2, 3}, "radii from r"},
		{"x,y,z\n1,2,3", Options{Drop: list("z")}, []float64{1, 2}, "x, y;"},
		{"a,name,b,w\n1,k,2,3", Options{WeightCol: "w"}, []float64{1, 2}, "weights from w; columns not used: name"},
		{",a,b\n0,1,2", Options{}, []float64{1, 2}, "not used: 0"},
		{"a,A\n1,2", Options{Cols: list("A")}, []float64{2}, "coordinates A;"},
		{"1,2,3", Options{Cols: list("2,0"), Keep: list("1")}, []float64{3, 1}, "2-D coordinates; euclidean metric; keeping 1"},
		{"1 2 3 4 5 6", Options{Path: "f.XYZ"}, []float64{1, 2, 3}, "not used: 3, 4, 5"},
		{"1 2 3 4", Options{Path: "f.txt"}, []float64{1, 2, 3, 4}, "4-D"},
		{"Lng,Latitude,n\n120,2,3", Options{}, []float64{2, 120}, "latitude from Latitude, longitude from Lng; geo metric on a sphere of radius 6371.0088"},
		{"stop_lon,lat (deg)\n1,2", Options{}, []float64{2, 1}, "geo"},
		{"lon,lat\n1,2", Options{Cols: list("lon,lat"), SphereRadius: 7}, []float64{2, 1}, "radius 7 km"},
		{"lon,lat\n1,200", Options{Metric: "euclidean"}, []float64{1, 200}, "lon, lat; euclidean"},
		{"x,y,lon,lat\n1,2,3,4", Options{}, []float64{1, 2}, "euclidean"},
		{"x,y,lon,lat\n1,2,3,4", Options{Metric: "geo"}, []float64{4, 3}, "geo"},
		{"1,2", Options{Metric: "geo"}, []float64{1, 2}, "latitude, then longitude"},
		{"B,n,A\n1,2,3", Options{Like: likeAB, WeightCol: "absent"}, []float64{3, 1}, "A, B"},
		{"p,w,q\n1,-2,3", Options{Like: likeAB}, []float64{1, 3}, "p, q"},
		{"id,p,q\n1,2,3", Options{Like: likeAB, Keep: list("id")}, []float64{2, 3}, "keeping id"},
		{"a,b\n", Options{Like: likeAB}, nil, "a, b"},
		{"longitude,latitude\n1,2", Options{Like: likePlace}, []float64{2, 1}, "radius 5 km"},
		{"1,2", Options{Like: likePlace}, []float64{1, 2}, "geo"},
		{"a\x1b[0m,b\n1,2", Options{}, []float64{1, 2}, `"a\x1b[0m", b`},
	} {
		batch, layout, err := load(t, c.text, c.opts)
		if err != nil || !slices.Equal(batch.Points.Coords, c.coords) || !strings.Contains(layout.String(), c.says) {
			t.Errorf("%q: got %v, %q, %v; want %v, %q", c.text, batch.Points.Coords, layout, err, c.coords, c.says)
		}
	}
}

func TestRefusedChoices(t *testing.T) {
	for _, c := range []struct {
		text string
		opts Options
		want string
	}{
		{"x,population\n1,2", Options{WeightCol: "populaton"}, `--weight-col: unknown column "populaton"; did you mean "population"?`},
		{"1,2", Options{Cols: list("x")}, "has no header"},
		{"1,2", Options{Drop: list("2")}, "positions run from 0 to 1"},
		{"a,a\n1,2", Options{Cols: list("a")}, "both named"},
		{"a,b\n1,2", Options{Cols: list("a,A")}, "given twice"},
		{"a,b\nc,d", Options{}, "numeric coordinates"},
		{"from_lat,from_lon,to_lat,to_lon\n1,2,3,4", Options{}, "choose with --cols"},
		{"lat,lon,h\n1,2,3", Options{Cols: list("lat,lon,h")}, "--metric euclidean"},
		{"1,2,3", Options{Metric: "geo"}, "two coordinates"},
		{"1,2", Options{Metric: "taxi"}, "unknown metric"},
		{"1,2", Options{SphereRadius: 3}, "--sphere-radius"},
		{"1,2,3", Options{Like: likeAB}, "dimension 3 (columns 0, 1, 2), but the source has dimension 2"},
		{strings.Repeat("1 ", sdk.MaxDim+1), Options{}, "limit of 4096"},
	} {
		_, _, err := load(t, c.text, c.opts)
		wantInvalid(t, err, c.want)
	}
}
