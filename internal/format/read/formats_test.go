package read_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestWhatCannotBeReadSaysWhy(t *testing.T) {
	readtest.WantRefused(t, map[string]string{
		"\x89GEO\r\n":    "saved oracle",
		"PK\x03\x04....": "zip data is damaged",
	})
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
	dir := readtest.Shared(t, "data/formats")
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
		"natural-earth_cities_native.parquet": {243, []float64{41.9032822, 12.4533865}},
		"byte_stream_split.zstd.parquet":      {300, []float64{1.764052391052246, -1.3065268517353166}},
		"alltypes_plain.parquet":              {8, []float64{0, 0, 0, 0, 0, 0}},
		"alltypes_plain.snappy.parquet":       {2, []float64{0, 0, 0, 0, 0, 0}},
	} {
		got, _, err := readtest.LoadPath(t, read.Options{Path: filepath.Join(dir, name)})
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(b) }
		if err != nil || got.Len() != want.rows || !slices.EqualFunc(got.Points.At(0), want.first, near) {
			t.Errorf("%s: %d rows, starting %v: %v", name, got.Len(), got.Points.Coords[:min(7, len(got.Points.Coords))], err)
		}
	}
}
