package read_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/geohost/geohost/internal/format/las"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

func wide(text string, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, mark).NewEncoder().String(text)
	return encoded
}

const (
	plyHead = "ply\nformat %s 1.0\nelement face 1\nproperty list uchar int v\nelement vertex 2\nproperty float x\nproperty double y\nend_header\n"
	pcdHead = "# .PCD v0.7\nFIELDS x y\nSIZE 4 4\nTYPE F F\nWIDTH 2\nHEIGHT 1\nDATA "
)

// sameTable holds the points (1.5, -2) and (3, 4), saved in many ways.
var sameTable = map[string]string{
	"title":            "Survey of 2024\n\nx,y\n1.5,-2\n3,4\n",
	"padded title":     "Survey,\nx,y\n1.5,-2\n,\n3,4\n",
	"title no header":  "my two points\n1.5 -2\n3 4\n",
	"decimal commas":   "x;y\n1,5;-2\n3;4\n",
	"blanks, commas":   "1,5 -2,0\n3,0 4,0\n",
	"quoted commas":    "x,y\n\"1,5\",\"-2\"\n3,4\n",
	"separator line":   "sep=|\nx|y\n1.5|\u22122\n3|4\n",
	"trailing":         "x,y\n1.5,-2,\n3,4,\n",
	"pandas":           "Unnamed: 0,a,b\n0,1.5,-2\n1,3,4\n",
	"R":                "\"a\" \"b\"\n\"1\" 1.5 -2\n\"2\" 3 4\n",
	"units":            "id,X (m),Y (m)\n7,1.5,-2\n8,3,4\n",
	"code page":        "x,y,caf\xe9\n1.5,-2,\xe9\n3,4,e\n",
	"UTF-16":           wide("x\ty\r\n1.5\t-2\r\n3\t4\r\n", unicode.UseBOM),
	"bare UTF-16":      wide("x,y\n1.5,-2\n3,4\n", unicode.IgnoreBOM),
	"gzip":             readtest.Zipped("x,y\n1.5,-2\n3,4\n"),
	"objects":          `[{"n":"a","at":{"x":1.5,"y":-2}},{"at":{"y":"4","x":3}}]`,
	"arrays":           "\ufeff [[1.5,-2],\n[3,4]]",
	"lines":            readtest.Zipped(`{"x":1.5,"y":-2}` + "\n\n" + `{"x":3,"y":4,"late":1}`),
	"pandas, no names": ",0,1\n0,1.5,-2\n1,3,4\n",
	"numbered rows":    "#,a,b\n1,1.5,-2\n2,3,4\n",
	"JSON columns":     `{"a":[1.5,3],"b":[-2,4],"unit":"m"}`,
	"pandas columns":   `{"y":{"0":-2,"1":4},"x":{"0":1.5,"1":3}}`,
	"pandas, numbered": `{"0":{"0":1.5,"1":3},"1":{"0":-2,"1":4}}`,
	"pandas index":     `{"0":{"x":1.5,"y":-2},"1":{"x":3,"y":4}}`,
	"pandas split":     `{"columns":["y","x"],"index":[0,1],"data":[[-2,1.5],[4,3]]}`,
	"wrapped arrays":   `{"count":2,"points":[[1.5,-2],[3,4]]}`,
	"wrapped objects":  `{"schema":[{"name":"x"}],"data":[{"x":1.5,"y":-2},{"x":3,"y":4}]}`,
	"own features":     `{"features":[[1,2]],"x":1.5,"y":-2} {"x":3,"y":4,"features":[]}`,
	"own type":         `[{"type":"shop","coordinates":{"lat":1.5,"lon":-2}},{"type":"bar","coordinates":{"lat":3,"lon":4}}]`,
	"Python's NaN":     `{"x":1.5,"y":-2,"n":NaN,"s":"\"NaN\\"} {"n":-Infinity,"x":3,"y":4}`,
	"array lines":      "[1.5,-2]\n[3,4]\n",
	"GeoJSON": `{"features":[{"type":"Feature","properties":{"x":9,"y":9,"lat":9},"geometry":{"type":"Point","coordinates":[-2,1.5,99]}},
		{"geometry":{"coordinates":[4,3],"type":"Point"},"type":"Feature"}],"type":"FeatureCollection"}`,
	"MultiPoint": `{"type":"MultiPoint","coordinates":[[-2,1.5],[4,3]]}`,
	"PLY":        fmt.Sprintf(plyHead, "ascii") + "2 0 1\n1.5 -2\n3 4\n",
	"PLY big":    fmt.Sprintf(plyHead, "binary_big_endian") + readtest.Packed(binary.BigEndian, uint8(1), int32(0), float32(1.5), -2.0, float32(3), 4.0),
	"PCD":        pcdHead + "ascii\n1.5 -2\n3 4\n",
	"PCD binary": pcdHead + "binary\n" + readtest.Packed(binary.LittleEndian, []float32{1.5, -2, 3, 4}),
	"PCD LZF":    pcdHead + "binary_compressed\n" + readtest.Packed(binary.LittleEndian, []uint32{17, 16}, uint8(15), []float32{1.5, 3, -2, 4}),
	"LAS": readtest.Packed(binary.LittleEndian,
		las.Header{Signature: [4]byte([]byte("LASF")), Major: 1, Minor: 2, Size: 179, PointsAt: 179, RecordSize: 20, LegacyCount: 2,
			Scale: [3]float64{0.5, 1, 1}, Offset: [3]float64{1, 0, 0}},
		[]int32{1, -2, 0, 0, 0, 4, 4, 0, 0, 0}),
}

func TestEveryFormGivesTheSameTable(t *testing.T) {
	for name, content := range sameTable {
		var opts read.Options
		if name == "LAS" {
			opts.Drop = []string{"z"}
		}
		if got, err := readtest.FromStdin(t, content, opts); err != nil || !slices.Equal(got.Points.Coords, []float64{1.5, -2, 3, 4}) {
			t.Errorf("%s: got %v, %v", name, got.Points, err)
		}
	}
}

func TestTruncatedFilesAreRefused(t *testing.T) {
	for _, name := range []string{"gzip", "objects", "GeoJSON", "PLY big", "PCD binary", "PCD LZF", "LAS"} {
		content := sameTable[name]
		_, err := readtest.FromStdin(t, content[:len(content)-2], read.Options{})
		readtest.WantInvalid(t, err, "truncated")
	}
}

func TestWhatCannotBeReadSaysWhy(t *testing.T) {
	for content, message := range map[string]string{
		strings.Replace(sameTable["PLY"], "vertex 2", "vertex 4000000000000", 1): "do not fit",
		strings.Replace(sameTable["LAS"], "\x00\x14\x00", "\x80\x14\x00", 1):     "laszip",
		"[{\"caf\xe9\":1}]":                                 "--encoding",
		"0,1\n0.0,0.0\n3.0,4.0\n":                           "--header",
		`{"a":[1,2],"b":[3]}`:                               "differ in length",
		`{"a":[[1,2]],"b":[[3,4]]}`:                         "several lists",
		"\x89GEO\r\n":                                       "saved oracle",
		"PK\x03\x04....":                                    "as CSV",
		"PAR1\xff\xff\xff\x7fPAR1":                          "Parquet",
		"x\ty\n1,234\t5\n":                                  "--decimal",
		"depth\n1,5\n2,25\n":                                "--decimal",
		`[{"a":1,"b":2},{"a":"one","b":2}]`:                 `row 1, column "a"`,
		`{"type":"LineString","coordinates":[[1,2],[3,4]]}`: "only points",
	} {
		_, err := readtest.FromStdin(t, content, read.Options{})
		readtest.WantInvalid(t, err, message)
	}
}

func TestSkippingKeepsRowNumbers(t *testing.T) {
	for _, content := range []string{
		"x,y,w,n\n1,2,1,a\n,2,1,b\nword,2,1,c\n1,2,-1,d\n1\n5,6,2,\xe9\n",
		`[{"x":1,"y":2,"w":1,"n":"a"},{"y":2},{"x":"word"},{"x":1,"y":2,"w":-1},{},{"x":5,"y":6,"w":2,"n":"é"}]`,
		`{"x":1,"y":2,"w":1,"n":"a"} {"x":NaN,"y":2,"w":1} {"x":Infinity,"y":2,"w":1} {} {} {"x":5,"y":6,"w":2,"n":"é"}`,
	} {
		got, err := readtest.FromStdin(t, content, read.Options{SkipInvalid: true, WeightCol: "w", Keep: []string{"n"}})
		if want := "[0 5] [1 2 5 6] [1 2] [[a é]]"; err != nil || fmt.Sprint(got.Rows, got.Points.Coords, got.Weights, got.Kept) != want {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}

func TestOtherToolsFiles(t *testing.T) {
	dir := "../../../../shared/data/formats"
	if _, err := os.Stat(dir); err != nil {
		t.Skip("other tools' sample files are not part of the project, and are absent")
	}
	shelf, autzen := []float64{-3.562626, -0.627972, 0.613591}, []float64{637012.24, 849028.31, 431.66}
	mapper := []float64{1694510.3869346841, 1816497.966263977, 5598.3596128149675}
	for name, want := range map[string]struct {
		rows  int
		first []float64
	}{
		"colored_tetra.ply": {4, []float64{0, 0, 0}}, "cube_binary.ply": {8, []float64{0, 0, 0}},
		"b9_training.ply":    {22300, []float64{596732.4375, 243629.125, 76.76165008544922}},
		"platonic_shelf.ply": {50, shelf}, "platonic_shelf_ascii.ply": {50, shelf}, "platonic_shelf_big_endian.ply": {50, shelf},
		"kitten.xyz":        {5210, []float64{-0.0721898, -0.159749, -0.108444}},
		"poste_france.xyz":  {9031, []float64{-91.1061672177, 20.6217499792, -35.6988756502}},
		"bunny.pcd":         {397, []float64{0.0054216, 0.11349, 0.040749}},
		"bun0.pcd":          {397, []float64{0.0054215998, 0.11349, 0.040748999}},
		"colored_cloud.pcd": {1000, []float64{-0.8550515174865723, -0.6315085887908936, 1.4670000076293945}},
		"milk.pcd":          {13704, []float64{-0.13160760700702667, -0.2095429003238678, 0.7720000147819519}},
		"simple.las":        {1065, autzen}, "extrabytes.las": {1065, autzen}, "test1_4.las": {1000, mapper}, "1_4_w_evlr.las": {1000, mapper},
		"messier.json":                        {110, []float64{22.0167, 83.625}},
		"natural-earth_cities_native.parquet": {243, []float64{12.4533865, 41.9032822}},
		"byte_stream_split.zstd.parquet":      {300, []float64{1.764052391052246, -1.3065268517353166}},
		"alltypes_plain.parquet":              {8, []float64{4, 0, 0, 0, 0, 0, 0}},
		"alltypes_plain.snappy.parquet":       {2, []float64{6, 0, 0, 0, 0, 0, 0}},
	} {
		got, _, err := readtest.LoadPath(t, read.Options{Path: filepath.Join(dir, name)})
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(b) }
		if err != nil || got.Len() != want.rows || !slices.EqualFunc(got.Points.At(0), want.first, near) {
			t.Errorf("%s: %d rows, starting %v: %v", name, got.Len(), got.Points.Coords[:min(7, len(got.Points.Coords))], err)
		}
	}
}

func FuzzFormats(f *testing.F) {
	for _, content := range sameTable {
		f.Add(content, false)
	}
	f.Fuzz(func(t *testing.T, content string, skip bool) {
		got, err := readtest.FromStdin(t, content, read.Options{SkipInvalid: skip})
		if err == nil && got.Len() > 0 {
			err = sdk.Dataset{Items: got.Items}.Check()
		} else if errors.Is(err, sdk.ErrInvalid) {
			return
		}
		if err != nil {
			t.Fatal(err)
		}
	})
}
