package write_test

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestChangedNamesAreNoted(t *testing.T) {
	column := func(name string) sdk.Column { return sdk.Column{Name: name, Cells: sdk.Ints{1}} }
	for format, renames := range map[string]bool{"jsonl": true, "geojson": true, "parquet": true, "las": true, "ply": true, "csv": false, "npy": false} {
		_, notes := writeBesidePoint(t, format, column("a"), column("a"), column(""))
		for _, note := range []string{`"a" is written as "a_"`, `"" is written as "_"`} {
			if strings.Contains(notes, note) != renames {
				t.Errorf(".%s: got the notes %s", format, notes)
			}
		}
	}
}
