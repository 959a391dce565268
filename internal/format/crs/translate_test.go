package crs_test

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/readtest"
)

// dialects defines gdal(system), which returns a system in Esri's dialect, as GDAL writes it beside a shapefile.
const dialects = `
import os, numpy as np, pyogrio.raw
def gdal(system):
    path = os.path.join(sys.argv[1], "a")
    pyogrio.raw.write(path + ".shp", np.array([], dtype=object), [], [], geometry_type="Point", crs=system)
    return open(path + ".prj").read()
`

func TestGDALReadsTheSameSystemFromPROJJSON(t *testing.T) {
	dir := t.TempDir()
	codes := []string{"EPSG:32632", "EPSG:2263", "EPSG:5070", "EPSG:28992", "EPSG:4267", "EPSG:26910+6360"}
	texts := strings.Split(strings.TrimSpace(readtest.Python(t, dialects+`print(*map(gdal, sys.argv[2:]), sep="\n")`, append([]string{dir}, codes...)...)), "\n")
	args := []string{dir}
	for i, text := range texts {
		id := crs.Identify(text)
		restated := string(crs.PROJJSON(id))
		if got, want := crs.FromText(restated), crs.FromText(text); got != want {
			t.Fatalf("%s: got %v, want %v", codes[i], got, want)
		}
		args = append(args, text, restated)
	}
	// Names aside, GDAL must write the same definition for both.
	readtest.Python(t, dialects+`
import re
def bare(text):
    return re.sub(r'(CS|DATUM|SPHEROID)\["[^"]*"', r"\1[", text)
for text, restated in zip(sys.argv[2::2], sys.argv[3::2]):
    assert bare(gdal(restated)) == bare(text), (gdal(restated), text)
`, args...)
}

func TestWhatCannotBeRestatedIsNot(t *testing.T) {
	for _, text := range []string{
		"", "EPSG:32632", "{", crs.UnknownPlane, strings.Replace(crs.WGS84, `"Greenwich",0`, `"Paris",2.337`, 1),
		`PROJCS["x",` + crs.WGS84 + `,PROJECTION["Krovak"],PARAMETER["azimuth",30],UNIT["metre",1]]`,
		`PROJCS["x",` + crs.WGS84 + `,PROJECTION["Lambert_Conformal_Conic"],PARAMETER["Scale_Factor",0.9],UNIT["metre",1]]`,
	} {
		if got := crs.PROJJSON(crs.Identify(text)); got != nil {
			t.Errorf("%s: got %s", text, got)
		}
	}
}
