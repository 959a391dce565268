package las_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/las"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

// writeScans writes laspy's default file, one of LAS 1.5, and one whose two attributes each have a record of their own.
const writeScans = `
import laspy, struct
def write(name, scan, *extra):
    scan.add_extra_dims([laspy.ExtraBytesParams(e, "u1") for e in extra])
    scan.x, scan.y, scan.z, scan.gps_time = [1, 2, 3], [0, 0, 0], [5, 6, 7], [10, 20, 30]
    for i, e in enumerate(extra):
        scan[e] = [i + 1] * 3
    scan.write(f"{sys.argv[1]}/{name}.las")
write("default", laspy.create())
write("newest", laspy.create(point_format=6, file_version="1.5"))
write("two", laspy.create(point_format=6), "a", "b")
with open(f"{sys.argv[1]}/two.las", "r+b") as file:
    old = bytearray(file.read())
    struct.pack_into("<II", old, 96, 375 + 2 * (54 + 192), 2)
    struct.pack_into("<H", old, 375 + 20, 192)
    file.seek(0)
    file.write(old[:375 + 54 + 192] + old[375:375 + 54] + old[375 + 54 + 192:])
`

func TestFilesOfLaspyAreReadAndCopied(t *testing.T) {
	dir := t.TempDir()
	readtest.Python(t, writeScans, dir)
	var copies []string
	for _, name := range []string{"default", "newest", "two"} {
		content, err := os.ReadFile(filepath.Join(dir, name+".las"))
		if err != nil {
			t.Fatal(err)
		}
		got, err := readtest.FromStdin(t, string(content), read.Options{})
		if err != nil || fmt.Sprint(got.Points.Coords) != "[1 0 5 2 0 6 3 0 7]" {
			t.Errorf("%s: got %v, %v", name, got.Points, err)
		}
		copied := readtest.Copy(t, las.Format, string(content), []int64{0, 1}, sdk.Table{{Name: "n", Cells: sdk.Ints{8, 9}}})
		copies = append(copies, readtest.TempFile(t, "copy.las", copied.Content))
	}
	got := readtest.Python(t, `
import laspy
for scan in map(laspy.read, sys.argv[1:]):
    h = scan.header
    print(h.version, len(scan), h.min_gps_time, h.max_gps_time, *(f"{e}={scan[e][1]}" for e in scan.point_format.extra_dimension_names))
`, copies...)
	if want := "1.2 2 0.0 0.0 n=9\n1.5 2 10.0 20.0 n=9\n1.4 2 0.0 0.0 a=1 b=2 n=9\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestLaspyFindsPDALsNamesAndTheSystem(t *testing.T) {
	create := func(system, names string, values ...float64) string {
		var table sdk.Table
		for i, name := range strings.Fields("X Y " + names) {
			table = append(table, sdk.Column{Name: name, Cells: sdk.Floats{values[i]}})
		}
		where := decode.Geometry{Axes: []int{0, 1}, System: crs.Identify(system)}
		return readtest.TempFile(t, "new.las", readtest.Create(t, las.Format, where, table).Content)
	}
	got := readtest.Python(t, `
import laspy
for scan in map(laspy.read, sys.argv[1:]):
    print(scan.point_format.id, scan.header.global_encoding.value, *(f"{d}={scan[d][0]}" for d in scan.point_format.dimension_names if scan[d][0]))
    print(*(getattr(v, "string", None) or [(k.id, k.value_offset) for k in v.geo_keys] for v in scan.header.vlrs))
`,
		create(`PROJCS["x"]`, "ReturnNumber NumberOfReturns ScanDirectionFlag EdgeOfFlightLine ClassFlags ScanChannel ScanAngleRank UserData PointSourceId GpsTime Infrared",
			0, 0, 2, 3, 1, 1, 10, 2, -6, 4, 7, 4e8, 9),
		create("EPSG:27700", "ScanAngleRank KeyPoint GpsTime", 0, 0, -6, 1, 5))
	want := `8 17 return_number=2 number_of_returns=3 key_point=1 overlap=1 scanner_channel=2 scan_direction_flag=1 edge_of_flight_line=1 ` +
		`user_data=4 scan_angle=-1000 point_source_id=7 gps_time=400000000.0 nir=9
PROJCS["x"]
1 0 return_number=1 number_of_returns=1 key_point=1 scan_angle_rank=-6 gps_time=5.0
[(1024, 1), (3072, 27700)]
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
