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
	codes := []string{"EPSG:32632", "EPSG:2263", "EPSG:5070", "EPSG:28992", "EPSG:4267", "EPSG:3035", "EPSG:3857", "EPSG:26910+6360"}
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

func TestDefinitionsByCodeAreThoseOfGDAL(t *testing.T) {
	args := []string{t.TempDir()}
	for _, code := range strings.Fields("4258 4267 4269 4283 6318 7844 3857 32601 32660 32701 32760 25828 25837 26701 26722 26901 26923 " +
		"28348 28358 6330 6348 7846 7859 32632+3855 32632+5773 6339+5703 26910+8228 4269+6360") {
		args = append(args, "EPSG:"+code, string(crs.PROJJSON(crs.Identify("EPSG:"+code))))
	}
	readtest.Python(t, dialects+`
import re
def bare(text):
    return re.sub(r'CS\["[^"]*"', "CS[", text)
for code, defined in zip(sys.argv[2::2], sys.argv[3::2]):
    # Without its codes, GDAL has only the definition to go by.
    anonymous = re.sub(r'"id":{[^}]*},', "", defined)
    assert bare(gdal(anonymous)) == bare(gdal(code)), (code, gdal(anonymous), gdal(code))
`, args...)
}

func TestWhatCannotBeRestatedIsNot(t *testing.T) {
	for _, text := range []string{
		"", "EPSG:27700", "EPSG:32661", "EPSG:32632+5701", "{", crs.UnknownPlane, strings.Replace(crs.WGS84, `"Greenwich",0`, `"Paris",2.337`, 1),
		`PROJCS["x",` + crs.WGS84 + `,PROJECTION["Krovak"],PARAMETER["azimuth",30],UNIT["metre",1]]`,
		`PROJCS["x",` + crs.WGS84 + `,PROJECTION["Lambert_Conformal_Conic"],PARAMETER["Scale_Factor",0.9],UNIT["metre",1]]`,
	} {
		if got := crs.PROJJSON(crs.Identify(text)); got != nil {
			t.Errorf("%s: got %s", text, got)
		}
	}
}
