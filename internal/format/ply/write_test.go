package ply_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/ply"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

// mesh returns a file with faces, if given, then vertices that have a list, and then PCL's camera.
func mesh(encoding, faces string, count int, added, vertices, camera string) string {
	head := "ply\nformat " + encoding + " 1.0\ncomment made for a test\n"
	if faces != "" {
		head += "element face 1\nproperty list uchar int vertex_indices\n"
	}
	head += fmt.Sprintf("element vertex %d\nproperty float x\nproperty list uchar short seen\nproperty float y\n%s", count, added)
	return head + "element camera 1\nproperty int viewportx\nproperty int viewporty\nend_header\n" + faces + vertices + camera
}

func TestCopiedVerticesKeepAllThatStillHolds(t *testing.T) {
	big := func(values ...any) string { return readtest.Packed(binary.BigEndian, values...) }
	for encoding, c := range map[string]struct{ face, first, second, scored, camera, fitted string }{
		"ascii": {"2 0 1\n", "1.50 0 2\n", "3.00 2 7 8 4\n", "3.00 2 7 8 4 0.1\n", "1 2\n", "1 1\n"},
		"binary_big_endian": {
			big(uint8(2), []int32{0, 1}), big(float32(1.5), uint8(0), float32(2)), big(float32(3), uint8(2), []int16{7, 8}, float32(4)),
			big(float32(3), uint8(2), []int16{7, 8}, float32(4), 0.1), big([]int32{1, 2}), big([]int32{1, 1}),
		},
	} {
		source := mesh(encoding, c.face, 2, "", c.first+c.second, c.camera)
		whole := readtest.Copy(t, ply.Format, source, []int64{0, 1}, nil)
		if whole.Content != source {
			t.Errorf("a copy of every vertex is %q, want %q", whole.Content, source)
		}
		whole.WantNotes(t)
		part := readtest.Copy(t, ply.Format, source, []int64{1}, sdk.Table{{Name: "my\nscore", Cells: sdk.Floats{0.1}}})
		if want := mesh(encoding, "", 1, "property double my_score\n", c.scored, c.fitted); part.Content != want {
			t.Errorf("a copy of one vertex is %q, want %q", part.Content, want)
		}
		part.WantNotes(t, "1 face elements are left out", "my_score")
		readtest.Copy(t, ply.Format, source, []int64{0, 0}, nil).WantNotes(t, "face elements")
	}
}

func TestANewFileHasTypesThatHoldItsValues(t *testing.T) {
	got := readtest.Create(t, ply.Format, decode.Geometry{Axes: []int{0, 1}}, sdk.Table{
		{Name: "e", Cells: sdk.Floats{0.1}}, {Name: "n", Cells: sdk.Floats{2}}, {Name: "red", Cells: sdk.Strings{"200"}},
		{Name: "z", Cells: sdk.Ints{-7}}, {Name: "id", Cells: sdk.Ints{1<<60 + 1}}, {Name: "gap", Cells: sdk.Strings{""}},
	})
	want := "ply\nformat binary_little_endian 1.0\nelement vertex 1\nproperty double x\nproperty double y\nproperty double z\n" +
		"property uchar red\nproperty int z_\nproperty double id\nproperty double gap\nend_header\n" +
		readtest.Packed(binary.LittleEndian, []float64{0.1, 2, 0}, uint8(200), int32(-7), 0x1p60, math.NaN())
	if got.Content != want {
		t.Errorf("got %q, want %q", got.Content, want)
	}
	got.WantNotes(t, `"z_"`, "id are rounded")
}

func TestColoursShareOneType(t *testing.T) {
	got := readtest.Create(t, ply.Format, decode.Geometry{Axes: []int{0, 1}}, sdk.Table{
		{Name: "x", Cells: sdk.Floats{1}}, {Name: "y", Cells: sdk.Floats{2}}, {Name: "red", Cells: sdk.Ints{256}}, {Name: "green", Cells: sdk.Ints{0}},
	})
	if !strings.Contains(got.Content, "property int red\nproperty int green\n") {
		t.Errorf("got %q", got.Content)
	}
}

func FuzzCopy(f *testing.F) {
	f.Add(mesh("ascii", "2 0 1\n", 2, "", "1 0 2\n3 1 7 4\n", "1 2\n"))
	f.Add(sameTable["PLY big"])
	f.Fuzz(func(t *testing.T, content string) {
		got, err := readtest.TryCopy(t, ply.Format, content, []int64{0}, nil)
		if err != nil {
			return
		}
		if again := readtest.Copy(t, ply.Format, got.Content, []int64{0}, nil); again.Content != got.Content {
			t.Errorf("a copy of %q is %q", got.Content, again.Content)
		}
	})
}
