package pcd_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/pcd"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

func head(fields string, width, height int, encoding string) string {
	return fmt.Sprintf("# .PCD v0.7 - Point Cloud Data file format\n# a remark\nVERSION 0.7\n%s\nWIDTH %d\nHEIGHT %d\nVIEWPOINT 1 2 3 0 1 0 0\nPOINTS %d\nDATA %s\n",
		fields, width, height, width*height, encoding)
}

func TestCopiedPointsKeepTheirFieldsAndViewpoint(t *testing.T) {
	const fields = "FIELDS x y pair\nSIZE 4 4 1\nTYPE F F U\nCOUNT 1 1 2"
	source := head(fields, 2, 2, "ascii") + "1 2 3 4\nnan nan 0 0\n5.50 6 7 8\n9 9 9 9\n"
	if got := readtest.Copy(t, pcd.Format, source, []int64{0, 1, 2, 3}, nil); got.Content != source {
		t.Errorf("a copy of every point is %q", got.Content)
	}
	got := readtest.Copy(t, pcd.Format, source, []int64{0, 2}, sdk.Table{{Name: "pair", Cells: sdk.Floats{0.1, math.Inf(1)}}})
	want := head("FIELDS x y pair pair_\nSIZE 4 4 1 8\nTYPE F F U F\nCOUNT 1 1 2 1", 2, 1, "ascii") + "1 2 3 4 0.1\n5.50 6 7 8 inf\n"
	if got.Content != want {
		t.Errorf("got %q, want %q", got.Content, want)
	}
	got.WantNotes(t, "no longer organised", `"pair_"`)
}

func TestACompressedCloudStaysCompressed(t *testing.T) {
	point := readtest.Packed(binary.LittleEndian, []uint32{9, 8}, uint8(7), []float32{1, 2})
	source := head("FIELDS x y\nSIZE 4 4\nTYPE F F\nCOUNT 1 1", 1, 1, "binary_compressed") + point
	rng := rand.New(rand.NewPCG(1, 2))
	for _, count := range []int{1, 2, 3, 67, 9000} {
		values := make(sdk.Floats, count)
		for i := range values {
			values[i] = []float64{rng.Float64(), values[rng.IntN(i+1)]}[rng.IntN(2)]
		}
		got := readtest.Copy(t, pcd.Format, source, make([]int64, count), sdk.Table{{Name: "w", Cells: values}}).Content
		batch, err := readtest.FromStdin(t, got, read.Options{WeightCol: "w"})
		if err != nil || !slices.Equal(batch.Weights, values) || !slices.Equal(batch.Points.Coords, slices.Repeat([]float64{1, 2}, count)) {
			t.Errorf("%d points changed: %v", count, err)
		}
		if !strings.Contains(got, "DATA binary_compressed\n") || count == 9000 && len(got) > 9*count {
			t.Errorf("%d points take %d bytes, or are not compressed", count, len(got))
		}
	}
}

func TestANewFileHas32BitsUnlessThatLosesDigits(t *testing.T) {
	for x, sizes := range map[float64]string{0.123456: "SIZE 4 4 4 4\n", 4849028.31: "SIZE 8 8 8 4\n"} {
		got := readtest.Create(t, pcd.Format, decode.Geometry{Axes: []int{0, 1}},
			sdk.Table{{Name: "x", Cells: sdk.Floats{x}}, {Name: "y", Cells: sdk.Floats{1}}, {Name: "rgb", Cells: sdk.Ints{4278190335}}})
		if !strings.Contains(got.Content, sizes+"TYPE F F F U\n") || (got.Notes != "") != (x > 1) {
			t.Errorf("%v gave %q", x, got)
		}
		readtest.WantColumns(t, got.Content, map[string]string{"x": fmt.Sprintf("%.*f", map[bool]int{true: 2, false: 6}[x > 1], x), "rgb": "4278190335"})
	}
}
