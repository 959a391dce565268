package write_test

import (
	"path/filepath"
	"testing"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// writeInSystem writes the point (1, 2), and returns the file's path.
func writeInSystem(t *testing.T, format, system string) string {
	path := filepath.Join(t.TempDir(), "point."+format)
	w, err := write.Create(path, "", nil)
	if err != nil {
		t.Fatal(err)
	}
	w.SetShape(write.Shape{Axes: 2, System: crs.Identify(system)})
	if err := w.Write(sdk.Table{{Name: "x", Cells: sdk.Floats{1}}, {Name: "y", Cells: sdk.Floats{2}}, {Name: "n", Cells: sdk.Ints{3}}}); err != nil {
		t.Fatal(err)
	}
	if err := w.Commit(); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestOtherToolsFindTheSystem(t *testing.T) {
	const (
		nad27 = `GEOGCS["GCS_North_American_1927",DATUM["D_North_American_1927",SPHEROID["Clarke_1866",6378206.4,294.978698213898]],` +
			`PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`
		projJSON = `{"type":"ProjectedCRS","name":"grid","id":{"authority":"EPSG","code":27700}}`
	)
	got := readtest.Python(t, `
import duckdb, polars, pyarrow.parquet, pyogrio
for path in sys.argv[1:]:
    if path.endswith("json"):
        print(pyogrio.read_info(path)["crs"].split(",")[0])
        continue
    assert polars.read_parquet(path)["n"][0] == pyarrow.parquet.read_table(path)["n"][0].as_py() == 3
    text, system = duckdb.sql(f"select ST_AsText(geometry), ST_CRS(geometry) from '{path}'").fetchall()[0]
    print(text, next(name for name in ("CRS84", "27700", "1927") if name in system))
`,
		writeInSystem(t, "geojson", nad27), writeInSystem(t, "geojson", projJSON), writeInSystem(t, "geojson", "102003"), writeInSystem(t, "geojson", crs.WGS84),
		writeInSystem(t, "parquet", nad27), writeInSystem(t, "parquet", projJSON), writeInSystem(t, "parquet", crs.WGS84))
	want := "GEOGCS[\"NAD27\"\nEPSG:27700\nPROJCS[\"USA_Contiguous_Albers_Equal_Area_Conic\"\nEPSG:4326\nPOINT (1 2) 1927\nPOINT (1 2) 27700\nPOINT (1 2) CRS84\n"
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
