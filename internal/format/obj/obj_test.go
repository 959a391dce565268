package obj_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

var meshes = map[string]string{
	"faces":   "# made up\nmtllib a.mtl\no a\nv 1 2 3\nvn 0 0 1\nvt 0 1\nf 1/1/1 2/1/1 1/1/1\ng b\n  v\t4 5 6 # last\nvp 1 1 1\n",
	"colours": "v 1 2 3 1 0 0\r\nv 4 5 6 0 1 0",
	"weights": "v 1 2 3 0.5\nv 4 5 6\n",
}

func TestOnlyVerticesArePoints(t *testing.T) {
	check := func(content, path string) {
		got, _, err := readtest.Load(t, content, read.Options{Path: path})
		if err != nil || !slices.Equal(got.Points.Coords, []float64{1, 2, 3, 4, 5, 6}) {
			t.Errorf("%q in %q: got %v, %v", content, path, got.Points.Coords, err)
		}
	}
	for _, content := range meshes {
		check(content, "m.obj")
		check(content, "")
	}
	check("v 1 \\\n2 \\\n3\ncstype bezier\nv 4 5 6\n", "m.obj")
}

func TestBrokenMeshes(t *testing.T) {
	for content, want := range map[string]string{
		"vn 0 0 1\n":                        "no vertices",
		"v 1 2 3\nf 1 1 1\nv 1 2\n":         `line 3, column "z"`,
		"v 1 2 3\nvn 0 0 1\nv 1 nan 3\n":    `line 3, column "y"`,
		"v 1 2 \\\n":                        "truncated",
		"v" + strings.Repeat(" 1\\\n", 5e3): "limit",
	} {
		_, _, err := readtest.Load(t, content, read.Options{Path: "m.obj"})
		readtest.WantInvalid(t, err, want)
	}
}

func FuzzMesh(f *testing.F) { readtest.Fuzz(f, meshes) }
