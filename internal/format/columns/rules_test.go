package columns_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

// rule is a file, and what docs/formats.md says is made of it.
type rule struct {
	// header is empty for a file without one. The rows of sample are parted by " / ".
	header, sample string
	// units, unless empty, are declared for the columns, as astropy does.
	units string
	given read.Options
	// source, unless empty, is the header and rows of a file for which these are the queries. It is read with sourceGiven.
	source      string
	sourceGiven read.Options

	// want is the metric and the coordinates' columns, in their order. first, unless nil, is the first point.
	want  string
	first []float64
	// warning is a part of the file's warning, or is empty if it must have none. refusal is a part of its error.
	warning, refusal string
}

var (
	geo       = read.Options{Metric: "geo"}
	sky       = read.Options{Metric: "sky"}
	euclidean = read.Options{Metric: "euclidean"}
)

func cols(list string) read.Options { return read.Options{Cols: readtest.List(list)} }
func drop(list string) read.Options { return read.Options{Drop: readtest.List(list)} }

// Samples that several rules share. Each has its x or longitude first.
const (
	paris     = "2.3522,48.8566 / 2.2945,48.8584"
	world     = "-122.419,37.775 / 151.209,-33.869 / -0.128,5.507"
	hourly    = "1.5,-60 / 12.5,10 / 23.5,70"
	wktPlaces = "POINT (2.35 48.86) / POINT (4.83 45.76)"
)

// rules holds the cases of each heading under "What the coordinates mean" in docs/formats.md.
var rules = map[string][]rule{
	"settings come first": {
		{header: "x,y,a,b", sample: "1,2,3,4", given: cols("b,a"), want: "euclidean b a", first: []float64{4, 3}},
		{header: "x,y,z", sample: "1,2,3", given: drop("z"), want: "euclidean x y"},
		{header: "lat,lon", sample: "1,2", given: read.Options{Metric: "manhattan"}, want: "manhattan lat lon"},
		{header: "a,b,geom", sample: "1,2,POINT (3 4)", given: cols("a,b"), want: "euclidean a b"},
		{header: "from,to", sample: "POINT (1.5 2),POINT (3.5 4)", given: cols("to"), want: "geo to.y to.x", first: []float64{4, 3.5}},
		{header: "x,y", sample: "1,2", given: cols("x,q"), refusal: `unknown column "q"`},
	},
	"a geometry comes before names": {
		{header: "x,y,geom", sample: "1,2,POINT (2.35 48.86)", want: "geo geom.y geom.x", first: []float64{48.86, 2.35}},
		{header: "x,y,geom", sample: "1,2,POINT (2.35 48.86)", given: drop("geom"), want: "euclidean x y"},
		{header: "from,to", sample: "POINT (1 2),POINT (3 4)", refusal: "from and to both hold points"},
		{header: "x,y,geom", sample: `1,2,"LINESTRING (1 2, 3 4)"`, refusal: "LineString"},
		{header: "g", sample: "SRID=4326;POINT Z (2 48 35)", want: "geo g.y g.x", first: []float64{48, 2}},
		{header: "g", sample: "SRID=27700;POINT Z (2 48 35)", want: "euclidean g.x g.y g.z", first: []float64{2, 48, 35}},
		{header: "g", sample: "SRID=4807;POINT (2 48)", refusal: "not degrees"},
	},
	"a geometry with no CRS goes by the range of degrees": {
		{header: "g", sample: wktPlaces, want: "geo g.y g.x"},
		{header: "g", sample: "POINT (-180 -90) / POINT (359.5 90)", want: "geo g.y g.x"},
		{header: "g", sample: wktPlaces + " / POINT (2.35 90.5)", want: "euclidean g.x g.y"},
		{header: "g", sample: wktPlaces + " / POINT (2.35 -90.5)", want: "euclidean g.x g.y"},
		{header: "g", sample: wktPlaces + " / POINT (360.5 1)", want: "euclidean g.x g.y"},
		{header: "g", sample: wktPlaces + " / POINT (-360.5 1)", want: "euclidean g.x g.y"},
	},
	"geometry in a cell": {
		{header: "g", sample: "0101000000000000000000F83F0000000000000040", want: "geo g.y g.x", first: []float64{2, 1.5}},
		{header: "g", sample: `"{""type"":""Point"",""coordinates"":[1.5,2]}"`, want: "geo g.y g.x", first: []float64{2, 1.5}},
		{header: "g", sample: "MULTIPOINT ((1.5 2))", want: "geo g.y g.x", first: []float64{2, 1.5}},
		{header: "g", sample: "POINT M (500 600 7)", want: "euclidean g.x g.y", first: []float64{500, 600}},
		{header: "g", sample: "POINT (1.5 2) / POINT EMPTY", refusal: "line 3"},
	},
	"the order of names": {
		{header: "z,n,y,x", sample: "1,2,3,4", want: "euclidean x y z", first: []float64{4, 3, 1}},
		{header: "x,y,elevation", sample: "1,2,3", want: "euclidean x y"},
		{header: "lat,lon,x,y", sample: "1,2,3,4", want: "euclidean x y"},
		{header: "lon,lat,elevation", sample: "1,2,3", want: "geo lat lon", first: []float64{2, 1}},
		{header: "ra,dec,lat,lon", sample: "1,2,3,4", want: "geo lat lon"},
		{header: "GLON,GLAT,ra,dec", sample: "1,2,3,4", want: "sky dec ra", first: []float64{4, 3}},
		{header: "POINT_X,POINT_Y,GLON,GLAT", sample: "1,2,3,4", want: "sky GLAT GLON"},
		{header: "easting,northing,lat,lon", sample: "1000,2000,3,4", want: "geo lat lon"},
		{header: "n,POINT_Y,POINT_X", sample: "1,2,3", want: "euclidean POINT_X POINT_Y"},
		{header: "elevation,northing,easting,n", sample: "1,2,3,4", want: "euclidean easting northing elevation"},
		{header: "x,y,ra,dec,lat,lon", sample: "1,2,3,4,5,6", given: geo, want: "geo lat lon"},
		{header: "x,y,lat,lon,ra,dec", sample: "1,2,3,4,5,6", given: sky, want: "sky dec ra"},
		{header: "pickup_lat,pickup_lon,lat,lon", sample: "1,2,3,4", want: "geo lat lon", warning: "pickup_lat"},
		{header: "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon", sample: "1,2,3,4", refusal: "several columns"},
		{header: "a_lat,a_lon,b_lat,b_lon", sample: "1,2,3,4", given: cols("b_lat,b_lon"), want: "geo b_lat b_lon"},
	},
	"a guess": {
		{header: "a,name,b,c", sample: "1,k,2,3", want: "euclidean a b c"},
		{header: "a,w,b,r,d", sample: "1,2,3,4,5", given: read.Options{WeightCol: "w", RadiusCol: "r", Drop: []string{"d"}}, want: "euclidean a b"},
		{header: "id,fid,OBJECTID,source_id,index,a,b", sample: "1,2,3,4,5,6,7", want: "euclidean a b"},
		{sample: "1,2,3,4", want: "euclidean", first: []float64{1, 2, 3, 4}},
		{sample: "1,2,3,4", given: read.Options{Path: "cloud.xyz"}, want: "euclidean", first: []float64{1, 2, 3}},
		{header: "id,name", sample: "1,k", refusal: "numeric coordinates"},
	},
	"x and y on the Earth": {
		{header: "x,y,z", sample: "1,2,3", given: geo, want: "geo y x", first: []float64{2, 1}},
		{header: "x,y", sample: "1,2", given: read.Options{Metric: "geo", Cols: []string{"x", "y"}}, want: "geo x y", first: []float64{1, 2}},
		{header: "a,b", sample: "1,2", given: geo, want: "geo a b", first: []float64{1, 2}},
	},
	"angles": {
		{header: "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW", sample: "10,30,36,S,20,15,0,W", want: "geo LatD LonD", first: []float64{-10.51, -20.25}},
		{header: "RAh,RAm,RAs,DE-,DEd,DEm,DEs", sample: "12,30,0,-,0,30,0", want: "sky DEd RAh", first: []float64{-0.5, 187.5}},
		{header: "ra,dec", sample: "12:30:00,-00:30:00", want: "sky dec ra", first: []float64{-0.5, 187.5}},
		{header: "ra,dec", sample: "12d30m00s,1", want: "sky dec ra", first: []float64{1, 12.5}},
		{header: "ra,dec", sample: "12.5,1", want: "sky dec ra", first: []float64{1, 12.5}},
		{header: "ra_hours,dec", sample: "12.5,1", want: "sky dec ra_hours", first: []float64{1, 187.5}},
		{header: "lat_rad,lon_rad", sample: "1,-2", want: "geo lat_rad lon_rad", first: []float64{180 / math.Pi, -360 / math.Pi}},
		{header: "lat,lon", sample: "48°30′36″N,W 2 15.0", want: "geo lat lon", first: []float64{48.51, -2.25}},
		{header: "lat,lon", sample: "483036S,2-15-00E", want: "geo lat lon", first: []float64{-48.51, 2.25}},
		{header: "lat,lon", sample: "48:60:00,2", refusal: `column "lat"`},
		{header: "lat,lon", sample: "-48.5 N,2", refusal: `column "lat"`},
		{header: "lat,lon", sample: "48.5 E,2", refusal: `column "lat"`},
		{header: "lat,lon", sample: "48.5 N,2.5 O", refusal: `column "lon"`},
		{header: "lat,lon", sample: "33D52M08S,2", refusal: `column "lat"`},
		{header: "lat,lon", sample: "90.5,2", refusal: "90.5"},
	},
	"column names": {
		{header: "n,lons,LAT_Y", sample: "1,2,3", want: "geo LAT_Y lons"},
		{header: "n,INTPTLONG,INTPTLAT", sample: "1,2,3", want: "geo INTPTLAT INTPTLONG"},
		{header: "n,longitud,latitud", sample: "1,2,3", want: "geo latitud longitud"},
		{header: "n,LÄNGENGRAD,Breitengrad", sample: "1,2,3", want: "geo Breitengrad LÄNGENGRAD"},
		{header: "n,долгота,широта", sample: "1,2,3", want: "geo широта долгота"},
		{header: "n,经度,纬度", sample: "1,2,3", want: "geo 纬度 经度"},
		{header: "n,skycoord.ra,skycoord.dec", sample: "1,2,3", want: "sky skycoord.dec skycoord.ra"},
		{header: "RAJ2000,e_RAJ2000,DEJ2000,e_DEJ2000", sample: "1,2,3,4", want: "sky DEJ2000 RAJ2000"},
		{header: "n,RAdeg,DE_ICRS", sample: "1,2,3", want: "sky DE_ICRS RAdeg"},
		{header: "n,ALPHA_J2000,DELTA_J2000", sample: "1,2,3", want: "sky DELTA_J2000 ALPHA_J2000"},
		{header: "n,gal_l,gal_b", sample: "1,2,3", want: "sky gal_b gal_l"},
		{header: "n,x (m),y (m)", sample: "1,2,3", want: "euclidean x (m) y (m)"},
		{header: "n,xpos,ypos", sample: "1,2,3", want: "euclidean xpos ypos"},
		{header: "k,UTM_N,UTM_E", sample: "1,2,3", want: "euclidean UTM_E UTM_N"},
		{header: "Latitude (°N),Longitude (°W)", sample: "1,2", want: "geo Latitude (°N) Longitude (°W)", first: []float64{1, 2}},
	},
	"errors, rates and components are no coordinates": {
		{header: "lat_err,lon_err,n", sample: "1,2,3", want: "euclidean lat_err lon_err n"},
		{header: "pmra,pmdec,n", sample: "1,2,3", want: "euclidean pmra pmdec n"},
		{header: "vy,vx,n", sample: "1,2,3", want: "euclidean vy vx n"},
		{header: "normal_y,normal_x,n", sample: "1,2,3", want: "euclidean normal_y normal_x n"},
		{header: "price.y,price.x,n", sample: "1,2,3", want: "euclidean price.y price.x n"},
	},
	"a word with another meaning needs its partner": {
		{header: "n,long,lat", sample: "1,2,3", want: "geo lat long"},
		{header: "long,short", sample: "1,2", want: "euclidean long short"},
		{header: "l,b,n", sample: "120.5,-30.5,3", want: "sky b l"},
		{header: "l,b,n", sample: "120.5,95.5,3", want: "euclidean l b n"}, // No latitude is 95.5.
		{header: "l,n", sample: "120.5,3", want: "euclidean l n"},
		{header: "k,north,east", sample: "1,2000,3000", want: "euclidean east north"},
		{header: "k,east", sample: "1,2000", want: "euclidean k east"},
		{header: "ra,jan,dec", sample: "1,2,3", want: "euclidean ra jan dec"},
	},
	"declared units": {
		{header: "ra,dec", units: "hourangle,arcmin", sample: "2,30", want: "sky dec ra", first: []float64{0.5, 30}},
		{header: "lat_rad,lon_rad", units: "deg,deg", sample: "1,2", want: "geo lat_rad lon_rad", first: []float64{1, 2}},
		{header: "lat,lon", units: "m,m", sample: "1,2", refusal: "no unit of angle"},
		{header: "x,y,z", units: "kpc,pc,Mpc", sample: "1,2000,3", want: "euclidean x y z", first: []float64{1, 2, 3000}},
		{source: "x,y / 1,2", header: "x,y", units: "m,km", sample: "1,2", want: "euclidean x y", first: []float64{1, 2000}},
	},
	"queries": {
		{source: "a,b / 1,2", header: "B,n,A", sample: "1,2,3", want: "euclidean A B", first: []float64{3, 1}},
		{source: "lat,lon / 1,2", header: "longitude,n,latitude", sample: "1,2,3", want: "geo latitude longitude", first: []float64{3, 1}},
		{source: "x,y / 1,2", header: "POINT_Y,POINT_X", sample: "1,2", want: "euclidean POINT_X POINT_Y"},
		{source: "name,n,x,y / k,0,1,2", sample: "j,5,6,7", want: "euclidean", first: []float64{6, 7}},
		{source: "name,n,x,y / k,0,1,2", sample: "6,j,7", want: "euclidean", first: []float64{6, 7}},
		{source: "x,y / 1,2", header: "lat,lon", sample: "1,2", refusal: "the source is in flat space"},
		{source: "lat,lon / 1,2", header: "easting,northing", sample: "1,2", refusal: "the queries are projected"},
		{source: "ra,dec / 1,2", header: "GLON,GLAT", sample: "1,2", refusal: "galactic"},
		{source: "ra,dec / 1,2", header: "GLON,GLAT", sample: "1,2", given: cols("GLAT,GLON"), want: "sky GLAT GLON"},
		{source: "x,y / 1,2", sourceGiven: euclidean, header: "lat,lon", sample: "1,2", want: "euclidean lon lat"},
		{source: "x,y,z / 1,2,3", header: "x,y", sample: "1,2", refusal: "dimension 2"},
	},
	"x and y look like degrees": {
		{header: "x,y", sample: paris, want: "euclidean x y", warning: "look like longitude and latitude"},
		{header: "x,y", sample: world, want: "euclidean x y", warning: "look like longitude and latitude"},
		{header: "x,y,z", sample: "2.3522,48.8566,35 / 2.2945,48.8584,330", want: "euclidean x y z", warning: "look like degrees"},
		{header: "x,y", sample: paris, given: euclidean, want: "euclidean x y"},
		{header: "x,y", sample: paris, given: geo, want: "geo y x"},
		{header: "x (m),y (m)", sample: paris, want: "euclidean x (m) y (m)"},
		// Each of these has one value that is no longitude or no latitude.
		{header: "x,y", sample: world + " / 2.352,90.001", want: "euclidean x y"},
		{header: "x,y", sample: world + " / 2.352,-90.001", want: "euclidean x y"},
		{header: "x,y", sample: paris + " / 360.001,48.857", want: "euclidean x y"},
		{header: "x,y", sample: paris + " / -360.001,48.857", want: "euclidean x y"},
		{header: "g", sample: "POINT (1 2) / POINT (3 4)", want: "geo g.y g.x", warning: "name no CRS"},
		{header: "g", sample: "POINT (1 2) / POINT (3 4)", given: geo, want: "geo g.y g.x"},
	},
	"other warnings": {
		{header: "ra,dec", sample: hourly, want: "sky dec ra", warning: "within 0 to 24"},
		{header: "ra,dec", sample: hourly + " / 24.5,0", want: "sky dec ra"},
		{header: "ra,dec", sample: hourly, given: sky, want: "sky dec ra"},
		{header: "ra_hours,dec", sample: hourly, want: "sky dec ra_hours"},
		{header: "u,v,red,green,blue", sample: "1,2,3,4,5 / 6,7,8,9,10", want: "euclidean u v red green blue", warning: "look like colours"},
		{sample: "0.5,1.5,2.5,255,0,9 / 3.5,4.5,5.5,7,200,30", want: "euclidean", warning: "look like colours"},
		{header: "u,v,ok", sample: "2,3,0 / 4,5,1 / 6,7,1", want: "euclidean u v ok", warning: "only 0 and 1"},
		{header: "u,v,ok", sample: "2,3,0 / 4,5,1 / 6,7,1", given: cols("u,v,ok"), want: "euclidean u v ok"},
		{header: "x,y,ra,dec", sample: "1,2,3,4 / 5,6,7,8", want: "euclidean x y", warning: "ra, dec"},
		{header: "x (m),y (ft)", sample: "1,2", want: "euclidean x (m) y (ft)", first: []float64{1, 2}, warning: "different units"},
		{header: "x,y", units: "m,s", sample: "1,2", want: "euclidean x y", warning: "do not convert"},
		{header: "x_center,y_center,z", sample: "1,2,3 / 4,5,6", want: "euclidean x_center y_center", warning: "without z"},
		{header: "u,v", units: "deg,deg", sample: "1,2", want: "euclidean u v", warning: "declared as angles"},
		{header: "u,v", units: "deg,deg", sample: "1,2", given: euclidean, want: "euclidean u v"},
		{header: "name,x,y", sample: "a,1,2 / b,3,5 / Total,4,7", want: "euclidean x y", warning: "looks like a total"},
		{header: "name,x,y", sample: "Total,4,7 / a,1,2 / b,3,5", want: "euclidean x y", warning: "looks like a total"},
		{header: "g", sample: "SRID=3857;POINT (1 2)", want: "euclidean g.x g.y", warning: "Mercator"},
		{header: "g", sample: "SRID=3857;POINT (1 2)", given: euclidean, want: "euclidean g.x g.y"},
		{source: "g / SRID=27700;POINT (1 2)", header: "g", sample: "SRID=32631;POINT (1 2)", want: "euclidean g.x g.y", warning: "is not the source's"},
		{source: "lon,lat / 1,2", sample: "3,4", want: "geo", first: []float64{4, 3}, warning: "no header"},
		{source: "lat,lon / 1,2", sample: "3,4", want: "geo", first: []float64{3, 4}},
	},
}

func TestRulesOfTheManual(t *testing.T) {
	for heading, cases := range rules {
		t.Run(heading, func(t *testing.T) {
			for _, c := range cases {
				t.Run(c.header, c.check)
			}
		})
	}
}

func lines(rows string) string { return strings.ReplaceAll(rows, " / ", "\n") + "\n" }

// file returns the rule's file: a CSV, or an ECSV if it declares units.
func (c rule) file() string {
	preamble := ""
	if c.units != "" {
		preamble = "# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:\n"
		units := readtest.List(c.units)
		for i, name := range readtest.List(c.header) {
			preamble += fmt.Sprintf("# - {name: %s, unit: %s, datatype: float64}\n", name, units[i])
		}
	}
	return preamble + strings.TrimPrefix(c.header+"\n", "\n") + lines(c.sample)
}

func (c rule) check(t *testing.T) {
	t.Logf("the file is\n%s", c.file())
	opts := c.given
	opts.Path = readtest.TempFile(t, cmp.Or(opts.Path, "points.csv"), c.file())
	if c.source != "" {
		_, layout, err := readtest.Load(t, lines(c.source), c.sourceGiven)
		if err != nil {
			t.Fatal(err)
		}
		opts.Like = &layout
	}
	var rows read.Batch
	r, err := read.Open(t.Context(), opts)
	if err == nil {
		defer func() { _ = r.Close() }()
		rows, err = r.All()
	}
	if c.refusal != "" {
		readtest.WantInvalid(t, err, c.refusal)
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	layout := r.Layout()
	if got := strings.Join(append([]string{string(layout.Metric.Name)}, layout.Columns...), " "); got != c.want {
		t.Errorf("chose %q, want %q", got, c.want)
	}
	// A conversion rounds a few times, by 1.1e-16 of the value each.
	near := func(got, want float64) bool { return math.Abs(got-want) <= 1e-14*math.Abs(want) }
	if got := rows.Points.At(0); c.first != nil && !slices.EqualFunc(got, c.first, near) {
		t.Errorf("the first point is %v, want %v", got, c.first)
	}
	if got := r.Warnings(); !strings.Contains(fmt.Sprint(got), c.warning) || c.warning == "" && len(got) > 0 {
		t.Errorf("the warnings are %v, want %q", got, c.warning)
	}
}
