package write

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/geohost/geohost/sdk"
)

// writePoints writes a table for each list of names. Each name is that of a point at the origin.
func writePoints(t *testing.T, format string, batches ...sdk.Strings) string {
	t.Helper()
	var out strings.Builder
	w, err := Create("-", format, &out)
	check(t, err)
	w.SetShape(Shape{Axes: 2})
	for _, names := range batches {
		zeros := make(sdk.Floats, len(names))
		check(t, w.Write(sdk.Table{{Name: "x", Cells: zeros}, {Name: "y", Cells: zeros}, {Name: "name", Cells: names}}))
	}
	check(t, w.Commit())
	return out.String()
}

func TestEmptyTablesLeaveGeoJSONValid(t *testing.T) {
	got := writePoints(t, "geojson", sdk.Strings{}, sdk.Strings{"a"}, sdk.Strings{}, sdk.Strings{"b", "c"}, sdk.Strings{})
	var collection struct{ Features []any }
	if err := json.Unmarshal([]byte(got), &collection); err != nil || len(collection.Features) != 3 {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestXYZQuotesWhatCouldPassForADelimiter(t *testing.T) {
	for _, name := range []string{"a b", "a\tb", "a,b", "a;b"} {
		if got := writePoints(t, "xyz", sdk.Strings{name}); !strings.HasSuffix(got, "\n0 0 \""+name+"\"\n") {
			t.Errorf("%q is written as %q", name, got)
		}
	}
}
