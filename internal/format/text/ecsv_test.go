package text_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

// ecsv returns a file whose columns are given as name:unit.
func ecsv(columns, rows string) string {
	header, names := "# %ECSV 1.0\n# ---\n## A comment: [\n# datatype:\n", []string{}
	for _, column := range readtest.List(columns) {
		name, unit, _ := strings.Cut(column, ":")
		header += fmt.Sprintf("# - {name: %s, unit: '%s', datatype: float64}\n", name, unit)
		names = append(names, name)
	}
	return header + strings.Join(names, " ") + "\n" + rows + "\n"
}

func nearlyEqual(got, want []float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*math.Abs(b) })
}

func TestECSVUnits(t *testing.T) {
	for content, want := range map[string][]float64{
		ecsv("ra:rad,dec:rad", "1 -0.5"):                   {-90 / math.Pi, 180 / math.Pi},
		ecsv("c.ra:hourangle,c.dec:arcsec", "2 324000"):    {90, 30},
		ecsv("ra:h,dec:arcmin", "2 -5400"):                 {-90, 30},
		ecsv("ra:mas,dec:mas", "1296000000 324000000"):     {90, 360},
		ecsv("ra_rad:deg,dec_rad:deg", "1 2"):              {2, 1},
		ecsv("l:deg,b:deg,mag:mag", "10 20 5"):             {20, 10},
		ecsv("l:m,b:cm", "10 20"):                          {10, 0.2},
		ecsv("x:kpc,y:pc,z:Mpc", "1 2 3"):                  {1, 0.002, 3000},
		ecsv("x:Mpc / littleh,y:kpc / littleh", "1 -2000"): {1, -2},
	} {
		for _, form := range []string{content, strings.ReplaceAll(content, "\n", "\r\n"), readtest.Zipped(content)} {
			if got, err := readtest.FromStdin(t, form, read.Options{}); err != nil || !nearlyEqual(got.Points.Coords, want) {
				t.Errorf("%s: got %v, %v", content, got.Points.Coords, err)
			}
		}
	}
	readtest.WantRefused(t, map[string]string{ecsv("ra:m,dec:m", "1 2"): "no unit of angle"})
	for content, want := range map[string]string{
		ecsv("az:deg,zenith:deg", "1 2"):                          "declared as angles",
		ecsv("x:m,y:m,z:s", "1 2 3"):                              "do not convert",
		ecsv("x:m,y:m", "12.123 45.678\n12.124 45.679"):           "",
		strings.Replace(ecsv("x:m,y:km", "1 2"), "}", "", 1):      "damaged",
		strings.Replace(ecsv("a:m,b:km", "1 2"), "a b", "x y", 1): "no columns have those names",
	} {
		readtest.WantWarning(t, content, read.Options{}, want)
	}
}

func TestECSVWithAlteredNamesLosesNoRow(t *testing.T) {
	content := strings.Replace(ecsv("a:m,b:m", "1 2\n3 4\n5 6"), "a b", "a\u00a0b", 1)
	if got, err := readtest.FromStdin(t, content, read.Options{}); err != nil || got.Len() != 3 {
		t.Errorf("got %v, %v", got.Points.Coords, err)
	}
}

func TestECSVUnitsOfOtherFiles(t *testing.T) {
	source, other := ecsv("x:km,y:m", "1 2"), ecsv("x:m,y:m", "500 2000")
	_, layout, err := readtest.Load(t, source, read.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got, err := readtest.FromStdin(t, other, read.Options{Like: &layout}); err != nil || !nearlyEqual(got.Points.Coords, []float64{0.5, 2}) {
		t.Errorf("the queries are %v, %v", got.Points.Coords, err)
	}
	dir := filepath.Dir(readtest.TempFile(t, "a.ecsv", source))
	if err := os.WriteFile(filepath.Join(dir, "b.ecsv"), []byte(other), 0o600); err != nil {
		t.Fatal(err)
	}
	_, _, err = readtest.LoadPath(t, read.Options{Path: dir})
	readtest.WantInvalid(t, err, "x in km")
}

func TestECSVOfAstropy(t *testing.T) {
	dir := t.TempDir()
	readtest.Python(t, `
import os
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import QTable
os.chdir(sys.argv[1])
for frame in "icrs", "fk5", "galactic", "supergalactic", "barycentricmeanecliptic", "altaz":
    QTable({"name": ["a, b; c"], "where": SkyCoord([10] * u.deg, [20] * u.deg, frame=frame), "mag": [5.5]}).write(frame + ".ecsv")
QTable({"ra": ([10] * u.deg).to("hourangle"), "dec": ([20] * u.deg).to("urad")}).write("units.ecsv", delimiter=",")
`, dir)
	for _, name := range readtest.List("icrs,fk5,galactic,supergalactic,barycentricmeanecliptic,altaz,units") {
		got, layout, err := readtest.LoadPath(t, read.Options{Path: filepath.Join(dir, name+".ecsv")})
		if err != nil || layout.Metric.Name != sdk.Sky || !nearlyEqual(got.Points.Coords, []float64{20, 10}) {
			t.Errorf("%s: got %v as %v, %v", name, got.Points.Coords, layout, err)
		}
	}
}

func TestOpen3DExtensionsHaveThreeAxes(t *testing.T) {
	for _, name := range readtest.List("f.xyzn,f.XYZRGB,f.xyzi") {
		if got, _, err := readtest.Load(t, "1 2 3 0 0 1\n", read.Options{Path: name}); err != nil || !slices.Equal(got.Points.Coords, []float64{1, 2, 3}) {
			t.Errorf("%s: got %v, %v", name, got.Points.Coords, err)
		}
	}
}
