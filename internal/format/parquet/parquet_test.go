package parquet_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestParquetTimesAreKeptAsTimes(t *testing.T) {
	type row struct {
		X     float64
		Day   int32            `parquet:"day,date"`
		At    int64            `parquet:"at,timestamp(microsecond)"`
		Older deprecated.Int96 `parquet:"older"`
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, []row{{1, 365, 86_400_500_000, deprecated.Int96{2e9, 0, 2440589}}}); err != nil {
		t.Fatal(err)
	}
	got, err := readtest.FromStdin(t, file.String(), read.Options{Keep: readtest.List("day,at,older")})
	if want := "[[1971-01-01] [1970-01-02T00:00:00.5Z] [1970-01-02T00:00:02]]"; err != nil || fmt.Sprint(got.Kept) != want {
		t.Errorf("got %v, %v", got.Kept, err)
	}
}

func TestFooterLongerThanTheFileIsRefused(t *testing.T) {
	readtest.WantRefused(t, map[string]string{"PAR1\xff\xff\xff\x7fPAR1": "Parquet"})
}
