package shapefile_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

const (
	degrees = `GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`
	metres  = `PROJCS["WGS_1984_UTM_Zone_31N",` + degrees + `,PROJECTION["Transverse_Mercator"],UNIT["Meter",1.0]]`
)

// shp returns a main file of shapes of one type. A nil shape is null.
func shp(kind uint32, shapes ...[]float64) string {
	body := ""
	for i, numbers := range shapes {
		content := readtest.Packed(binary.LittleEndian, kind, numbers)
		if numbers == nil {
			content = "\x00\x00\x00\x00"
		}
		body += readtest.Packed(binary.BigEndian, uint32(i+1), uint32(len(content)/2)) + content
	}
	return readtest.Packed(binary.BigEndian, [7]uint32{0: 9994, 6: uint32(50 + len(body)/2)}) +
		readtest.Packed(binary.LittleEndian, uint32(1000), kind, [8]float64{}) + body
}

// dbf returns a table with four characters of name and three digits of pop. A record starts with its mark of deletion.
func dbf(driver byte, records ...string) string {
	field := func(name string, kind, width byte) string {
		descriptor := [32]byte{11: kind, 16: width}
		copy(descriptor[:], name)
		return string(descriptor[:])
	}
	return readtest.Packed(binary.LittleEndian, uint32(3), uint32(len(records)), uint16(97), uint16(8), [20]byte{17: driver}) +
		field("name", 'C', 4) + field("pop", 'N', 3) + "\r" + strings.Join(records, "") + "\x1a"
}

var (
	points = shp(1, []float64{1.5, -2}, []float64{3, 4})
	table  = dbf(0, " a     1", " b    20")
)

func zipped(shp, dbf string, more ...string) string {
	return readtest.Archive(append(more, "d/a.shp", shp, "d/a.dbf", dbf, "d/a.shx", "", "d/a.shp.xml", "")...)
}

func TestForms(t *testing.T) {
	readtest.WantSameTable(t, map[string]string{
		"alone":     points,
		"zipped":    zipped(points, table),
		"projected": zipped(points, table, "d/a.PRJ", metres),
		"measured":  zipped(shp(21, []float64{1.5, -2, 9}, []float64{3, 4, -1e39}), table),
	}, read.Options{})
}

func TestHeightsWithOrWithoutMeasures(t *testing.T) {
	got, err := readtest.FromStdin(t, shp(11, []float64{1, 2, 3, 9}, []float64{4, 5, 6}), read.Options{Keep: []string{"geometry.m"}})
	if err != nil || fmt.Sprint(got.Points.Coords, got.Kept) != "[1 2 3 4 5 6] [[9 ]]" {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestLooseFiles(t *testing.T) {
	path := readtest.TempFile(t, "a.shp", points)
	for name, content := range map[string]string{"a.DBF": table, "a.prj": degrees} {
		sidecar := filepath.Join(filepath.Dir(path), name)
		if err := os.WriteFile(sidecar, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if !slices.Contains(read.Files(path), sidecar) {
			t.Errorf("%s is not among the inputs", name)
		}
	}
	got, _, err := readtest.LoadPath(t, read.Options{Path: path, WeightCol: "pop", Keep: []string{"name"}})
	if err != nil || fmt.Sprint(got.Weights, got.Kept) != "[1 20] [[a b]]" {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFloatingAttributesAreNumbers(t *testing.T) {
	floating := strings.Replace(dbf(0, " a   1.5", " b    20"), "\x00N\x00", "\x00F\x00", 1)
	got, err := readtest.FromStdin(t, zipped(points, floating), read.Options{WeightCol: "pop", Keep: []string{"pop"}})
	if err != nil || fmt.Sprint(got.Weights, got.Kept) != "[1.5 20] [[1.5 20]]" {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		driver           byte
		page, flag, want string
	}{
		{0, "", "", "é"}, {0, "UTF-8", "", "é"}, {0, "ANSI 1251\r\n", "", "Г©"}, {0xc9, "", "", "Г©"},
		{0xc9, "88591", "", "Ã©"}, {0, "437", "", "├⌐"}, {0, "1251", "utf-8", "é"},
		{0x0f, "", "", "├⌐"}, {0x14, "", "", "├®"}, {0x23, "", "", "├ę"}, {0x65, "", "", "├й"}, {0x04, "", "", "√©"}, {0, "20866", "", "ц╘"},
	} {
		file := zipped(points, dbf(c.driver, " \xc3\xa9    1", " b     2"), "d/a.cpg", c.page)
		got, err := readtest.FromStdin(t, file, read.Options{Keep: []string{"name"}, Encoding: c.flag})
		if err != nil || got.Kept[0][0] != c.want {
			t.Errorf("%+v: got %v, %v", c, got.Kept, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	readtest.WantTruncationRefused(t, points, points[:50])
	readtest.WantRefused(t, map[string]string{
		shp(5, make([]float64, 9)):               "Polygon",
		shp(11, []float64{1, 2}):                 "claims 28 bytes",
		points + "more":                          "more follows",
		zipped(points, dbf(0, " a     1")):       "do not belong together",
		zipped(shp(1, []float64{1, 2}), table):   "do not belong together",
		zipped(points, table[:len(table)-3]):     "truncated",
		zipped(points, table, "d/b.shp", points): "(d/b.shp, d/a.shp)",
	})
}

func FuzzFiles(f *testing.F) {
	f.Add(points, table, "UTF-8")
	f.Add(shp(11, []float64{1, 2, 3, 4}, []float64{1, 2, 3}), table, "936")
	f.Fuzz(func(t *testing.T, shapes, attributes, page string) {
		readtest.CheckOutcome(t, zipped(shapes, attributes, "d/a.cpg", page))
	})
}
