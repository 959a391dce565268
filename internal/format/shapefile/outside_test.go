package shapefile_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

const writeMultiPoints = `
import struct, numpy as np, pyogrio.raw
def write(name, kind, *shapes):
    dim, code = (3, 1000) if kind.endswith("Z") else (2, 0)
    wkb = [struct.pack("<BII", 1, code + 4, len(s)) + b"".join(struct.pack("<BI%dd" % dim, 1, code + 1, *p) for p in s) for s in shapes]
    names = np.array(["Łódź"] * len(wkb), dtype=object)
    pyogrio.raw.write(f"{sys.argv[1]}/{name}.shp", np.array(wkb, dtype=object), [names], ["name"], geometry_type=kind, crs="EPSG:32632")
write("flat", "MultiPoint", [(1, 2)], [(3, 4)])
write("high", "MultiPoint Z", [(1, 2, 3)], [(4, 5, 6)])
write("several", "MultiPoint", [(1, 2), (5, 6)], [(3, 4)])
`

func TestMultiPointsAsGDALWritesThem(t *testing.T) {
	dir := t.TempDir()
	readtest.Python(t, writeMultiPoints, dir)
	for name, want := range map[string]string{"flat": "[1 2 3 4] Łódź", "high": "[1 2 3 4 5 6] Łódź", "several": "[3 4] Łódź"} {
		got, _, err := readtest.LoadPath(t, read.Options{Path: filepath.Join(dir, name+".shp"), Keep: []string{"name"}, SkipInvalid: true})
		if err != nil || fmt.Sprint(got.Points.Coords, " ", got.Kept[0][0]) != want {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	_, _, err := readtest.LoadPath(t, read.Options{Path: filepath.Join(dir, "several.shp")})
	readtest.WantInvalid(t, err, "a MultiPoint of 2 points")
}
