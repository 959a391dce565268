package records_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/las"
	"github.com/geohost/geohost/internal/format/pcd"
	"github.com/geohost/geohost/internal/format/ply"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

// everyColumn returns the names of all a cloud's columns, and their cells.
func everyColumn(t *testing.T, format decode.Format, content string) ([]string, []sdk.Strings) {
	t.Helper()
	in, err := decode.OpenInput(t.Context(), "-", strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = in.Close() }()
	_, schema, err := format.Open(in, decode.Options{Everything: true})
	if err != nil {
		t.Fatal(err)
	}
	names := schema.Labels(schema.OwnFields())
	batch, err := readtest.FromStdin(t, content, read.Options{Keep: names})
	if err != nil {
		t.Fatal(err)
	}
	return names, batch.Kept
}

func TestOtherToolsCloudsAreCopied(t *testing.T) {
	folder := readtest.Shared(t, "data/formats")
	for _, format := range []decode.Format{las.Format, ply.Format, pcd.Format} {
		paths, _ := filepath.Glob(filepath.Join(folder, "*"+format.Extensions[0]))
		if len(paths) == 0 {
			t.Errorf("there is no %s sample", format.Extensions[0])
		}
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) {
				content, err := os.ReadFile(path)
				if err != nil {
					t.Fatal(err)
				}
				names, cells := everyColumn(t, format, string(content))
				var rows []int64
				for row := 1; row < len(cells[0]); row += 2 {
					rows = append(rows, int64(row))
				}
				copied := readtest.Copy(t, format, string(content), rows, sdk.Table{{Name: "source_row", Cells: sdk.Ints(rows)}})
				gotNames, got := everyColumn(t, format, copied.Content)
				if len(gotNames) != len(names)+1 || !slices.Contains(gotNames, "source_row") || len(got[0]) != len(rows) {
					t.Fatalf("got %d rows of %q, from %q", len(got[0]), gotNames, names)
				}
				for column, name := range names {
					for i, cell := range got[slices.Index(gotNames, name)] {
						if want := cells[column][rows[i]]; cell != want {
							t.Fatalf("%s of row %d is %s, want %s", name, rows[i], cell, want)
						}
					}
				}
			})
		}
	}
}

func TestMeshioOpensOurPLY(t *testing.T) {
	created := readtest.Create(t, ply.Format, decode.Geometry{Axes: []int{0, 1}},
		sdk.Table{{Name: "x", Cells: sdk.Floats{1, 0.1}}, {Name: "y", Cells: sdk.Floats{3, 4}}, {Name: "label", Cells: sdk.Ints{5, -6}}})
	copied := readtest.Copy(t, ply.Format, created.Content, []int64{1}, sdk.Table{{Name: "score", Cells: sdk.Floats{0.25}}})
	const script = "import sys, meshio; m = meshio.read(sys.argv[1]); print(m.points.tolist(), *(v.tolist() for v in m.point_data.values()))"
	got := readtest.Python(t, script, readtest.TempFile(t, "cloud.ply", copied.Content))
	if want := "[[0.1, 4.0, 0.0]] [-6] [0.25]\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
