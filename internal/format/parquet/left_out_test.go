package parquet

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
)

func TestWhatGetsNoFieldIsNamed(t *testing.T) {
	type row struct {
		X       float64          `parquet:"x"`
		Numbers []float64        `parquet:"numbers,list"`
		Tags    []string         `parquet:"tags,list"`
		Counts  map[string]int64 `parquet:"counts"`
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, []row{{Numbers: []float64{1}}}); err != nil {
		t.Fatal(err)
	}
	got := newTable(openFile(io.NewSectionReader(bytes.NewReader(file.Bytes()), 0, int64(file.Len())))).schema.LeftOut
	if want := []string{"tags", "counts.key_value.key", "counts.key_value.value"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
