package write_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// writeBesidePoint writes one point with the given columns, and returns the file's path and the notes.
func writeBesidePoint(t *testing.T, format string, columns ...sdk.Column) (path, notes string) {
	path = filepath.Join(t.TempDir(), "point."+format)
	w, err := write.Create(path, "", nil)
	if err != nil {
		t.Fatal(err)
	}
	if write.HoldsPoints(format) {
		w.SetShape(write.Shape{Axes: 2})
	}
	if err := w.Write(append(sdk.Table{{Name: "x", Cells: sdk.Floats{1}}, {Name: "y", Cells: sdk.Floats{2}}}, columns...)); err != nil {
		t.Fatal(err)
	}
	if err := w.Commit(); err != nil {
		t.Fatal(err)
	}
	return path, fmt.Sprint(w.Notes())
}

func unsigned(text string) sdk.Cells {
	return decode.Cells{Strings: sdk.Strings{text}, Type: decode.Uint64}
}

func TestRoundedIntegersAreNoted(t *testing.T) {
	for _, c := range []struct {
		cells sdk.Cells
		// rounding lists the formats that round the value.
		rounding string
	}{
		{sdk.Ints{1<<53 - 1}, ""},
		{sdk.Ints{-1<<53 - 1}, "npy ply"},
		{sdk.Ints{math.MaxInt64}, "npy ply"},
		{unsigned("7"), ""},
		{unsigned("1152921504606846977"), "npy ply"},
		{unsigned("9223372036854775813"), "npy ply pcd las"},
		{decode.Cells{Strings: sdk.Strings{"123456789012345678901234"}, Type: decode.Text}, "ply pcd las"},
	} {
		for _, format := range []string{"npy", "ply", "pcd", "las"} {
			if cells, ok := c.cells.(decode.Cells); ok && cells.Type == decode.Text && format == "npy" {
				continue // It takes no text.
			}
			_, notes := writeBesidePoint(t, format, sdk.Column{Name: "id", Cells: c.cells})
			if strings.Contains(notes, "beyond 2^53") != strings.Contains(c.rounding, format) {
				t.Errorf("%v in .%s: got the notes %s", c.cells, format, notes)
			}
		}
	}
}

func TestOtherToolsReadUnsignedIdentifiers(t *testing.T) {
	las, _ := writeBesidePoint(t, "las", sdk.Column{Name: "key", Cells: unsigned("1152921504606846977")})
	geoJSON, notes := writeBesidePoint(t, "geojson", sdk.Column{Name: "key", Cells: unsigned("9223372036854775813")})
	if !strings.Contains(notes, "as text in these columns: key") {
		t.Errorf("got the notes %s", notes)
	}
	got := readtest.Python(t, `
import laspy, pyogrio.raw
print(laspy.read(sys.argv[1]).key[0], pyogrio.raw.read(sys.argv[2])[3][0][0])
`, las, geoJSON)
	if want := "1152921504606846977 9223372036854775813\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
