package write

import (
	"bytes"
	"math"
	"reflect"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

func awkward(t *testing.T, format string) *bytes.Buffer {
	t.Helper()
	var out bytes.Buffer
	w, err := Create("", format, &out)
	if err == nil {
		err = w.Write(sdk.Table{
			{Name: "z", Cells: sdk.Ints{7, -1}},
			{Name: "far", Cells: sdk.Floats{0.1, math.Inf(1)}},
			{Name: "in", Cells: sdk.Bools{true, false}, Absent: []bool{false, true}, AbsentText: "unknown"},
			{Name: "z", Cells: sdk.Strings{"007", "=a\t\"b\""}},
		})
	}
	if err != nil || w.Commit() != nil {
		t.Fatal(err)
	}
	return &out
}

func TestTSVAndJSONLines(t *testing.T) {
	for format, want := range map[string]string{
		"tsv":   "z\tfar\tin\tz\n7\t0.1\ttrue\t007\n-1\tinf\tunknown\t\"'=a\t\"\"b\"\"\"\n",
		"jsonl": `{"z":7,"far":0.1,"in":true,"z_":"007"}` + "\n" + `{"z":-1,"far":"inf","in":null,"z_":"=a\t\"b\""}` + "\n",
	} {
		if got := awkward(t, format).String(); got != want {
			t.Errorf("%s: got %q, want %q", format, got, want)
		}
	}
}

func TestParquetReadsBack(t *testing.T) {
	r, err := read.Open(t.Context(), read.Options{Path: "-", Stdin: awkward(t, "parquet"), Cols: []string{"0"}, Keep: []string{"1", "2", "z_"}})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	got, err := r.All()
	want := []sdk.Strings{{"0.1", "+Inf"}, {"true", ""}, {"007", "=a\t\"b\""}}
	if err != nil || !reflect.DeepEqual(got.Points.Coords, []float64{7, -1}) || !reflect.DeepEqual(got.Kept, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}
