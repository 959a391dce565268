package write

import (
	"bytes"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openRows(t *testing.T, source []byte) *read.Rows {
	t.Helper()
	replay := &read.Replay{Bytes: true}
	t.Cleanup(replay.Close)
	rows, err := read.OpenRows(t.Context(), read.Options{Path: "-", Stdin: bytes.NewReader(source), Replay: replay, Cols: []string{"x"}})
	check(t, err)
	t.Cleanup(rows.Close)
	return rows
}

// copyRows returns those rows of source in its own format, each followed by its position among them.
func copyRows(t *testing.T, source []byte, format string, numbers []int64) []byte {
	t.Helper()
	var out bytes.Buffer
	rows := openRows(t, source)
	w, err := Create("", format, &out)
	check(t, err)
	copies, err := w.StartCopy(func(target decode.Format, out decode.Output) (decode.Copier, error) {
		return rows.Copier(t.Context(), target, out)
	})
	if err != nil || !copies {
		t.Fatalf("the rows are not copied: %v", err)
	}
	for i := range numbers {
		check(t, w.Copy(numbers[i:i+1], sdk.Table{{Name: "added", Cells: sdk.Ints{int64(i)}}}))
	}
	check(t, w.Commit())
	return out.Bytes()
}

func TestParquetRowsKeepNestedValues(t *testing.T) {
	type record struct {
		X     float32            `parquet:"x"`
		Tags  []string           `parquet:"tags,list"`
		Inner struct{ B, A int } `parquet:"inner"`
		Pairs map[string]int32   `parquet:"pairs"`
		When  time.Time          `parquet:"when,timestamp(millisecond)"`
		Hash  uint64             `parquet:"hash"`
		Note  *string            `parquet:"note"`
	}
	records := make([]record, 3000)
	for i := range records {
		name := fmt.Sprint("n", i)
		records[i] = record{X: float32(i) / 10, Tags: []string{name, "b"}[:i%3], Pairs: map[string]int32{name: 1}, When: time.UnixMilli(int64(i)), Hash: ^uint64(i)}
		records[i].Inner.A = i
		if i%2 == 0 {
			records[i].Note = &name
		}
	}
	var source bytes.Buffer
	check(t, parquet.Write(&source, records, parquet.MaxRowsPerRowGroup(1100), parquet.PageBufferSize(512), parquet.KeyValueMetadata("owner", "me")))
	stored, err := parquet.Read[record](bytes.NewReader(source.Bytes()), int64(source.Len()))
	check(t, err)

	numbers := []int64{0, 0, 5, 1023, 1024, 1099, 1100, 2999}
	out := copyRows(t, source.Bytes(), "parquet", numbers)
	got, err := parquet.Read[record](bytes.NewReader(out), int64(len(out)))
	check(t, err)
	added, err := parquet.Read[struct {
		Added int64 `parquet:"added,optional"`
	}](bytes.NewReader(out), int64(len(out)))
	check(t, err)
	for i, row := range numbers {
		if !reflect.DeepEqual(got[i], stored[row]) || added[i].Added != int64(i) {
			t.Errorf("row %d is %+v and %v, want %+v", row, got[i], added[i], stored[row])
		}
	}
	file, err := parquet.OpenFile(bytes.NewReader(out), int64(len(out)))
	check(t, err)
	if owner, _ := file.Lookup("owner"); owner != "me" || file.NumRows() != int64(len(numbers)) {
		t.Errorf("the copy has the owner %q and %d rows", owner, file.NumRows())
	}
}

func TestJSONRowsHaveLateColumnsAndTypes(t *testing.T) {
	source := []byte(strings.Repeat(`{"x":1,"n":2,"id":3}`+"\n", 1500) + `{"x":2,"n":2.5,"id":"c","late":{"ok":true}}`)
	rows := openRows(t, source)
	want := []read.Column{
		{Name: "x", Type: decode.Int64, InPoints: true}, {Name: "n", Type: decode.Float64}, {Name: "id", Type: decode.Text}, {Name: "late.ok", Type: decode.Bool},
	}
	if !reflect.DeepEqual(rows.Columns, want) {
		t.Errorf("the columns are %v, want %v", rows.Columns, want)
	}
	batch, err := rows.Next()
	check(t, err)
	if _, err := rows.Next(); err != io.EOF || batch.Kept[3][1500] != "true" {
		t.Errorf("the last cell is %q, followed by %v", batch.Kept[3][1500], err)
	}
	if got := string(copyRows(t, source, "jsonl", []int64{1500})); got != `{"x":2,"n":2.5,"id":"c","late":{"ok":true},"added":0}`+"\n" {
		t.Errorf("the copy is %s", got)
	}
}

func TestLargeUnsignedNumbersAreExact(t *testing.T) {
	const largest = "18446744073709551615"
	// JSON has no unsigned type, so such a column is read back from it as text.
	for format, null := range map[string]string{"parquet": "", "jsonl": decode.Null} {
		var out bytes.Buffer
		w, err := Create("", format, &out)
		check(t, err)
		check(t, w.Write(sdk.Table{
			{Name: "x", Cells: sdk.Ints{1, 2}}, {Name: "hash", Cells: decode.Cells{Strings: sdk.Strings{largest, ""}, Type: decode.Uint64}},
		}))
		check(t, w.Commit())
		batch, err := openRows(t, out.Bytes()).Next()
		if err != nil || !reflect.DeepEqual(batch.Kept[1], sdk.Strings{largest, null}) {
			t.Errorf("%s: got %q, %v", format, batch.Kept, err)
		}
	}
}
