package parquet_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/parquet"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// TestOtherTools reads what pandas, Polars, DuckDB and astropy write, and has them open what is written from it.
func TestOtherTools(t *testing.T) {
	folder := t.TempDir()
	readtest.Python(t, string(must(os.ReadFile("testdata/write.py"))), folder)

	t.Run("integers", func(t *testing.T) { checkIntegers(t, folder) })
	t.Run("coordinates", func(t *testing.T) { checkCoordinates(t, folder) })
	t.Run("partitions", func(t *testing.T) { checkPartitions(t, folder) })
	t.Run("results", func(t *testing.T) {
		for _, path := range must(filepath.Glob(filepath.Join(folder, "*.parquet"))) {
			added := sdk.Table{{Name: "distance", Cells: sdk.Floats{0.5, 1.5}}, {Name: "true", Cells: sdk.Strings{"a", ""}, Absent: []bool{false, true}}}
			copied := readtest.Copy(t, parquet.Format, string(must(os.ReadFile(path))), []int64{1, 2}, added)
			if err := os.WriteFile(path+".copied", []byte(copied.Content), 0o600); err != nil {
				t.Fatal(err)
			}
			convert(t, path, path+".converted")
		}
		readtest.Python(t, string(must(os.ReadFile("testdata/check.py"))), folder)
	})
}

// allColumns returns a file's columns as they are kept.
func allColumns(t *testing.T, path string) (table sdk.Table) {
	rows := must(read.OpenRows(t.Context(), read.Options{Path: path, Cols: []string{"0"}}))
	defer rows.Close()
	batch := must(rows.Next())
	for i, column := range rows.Columns {
		absent := decode.TakeNulls(batch.Kept[i], nil)
		table = append(table, sdk.Column{Name: column.Name, Cells: decode.Cells{Strings: batch.Kept[i], Type: column.Type}, Absent: absent})
	}
	return table
}

func convert(t *testing.T, from, to string) {
	w := must(write.Create(to, "parquet", nil))
	_ = w.Write(allColumns(t, from)) // Commit reports its failure.
	if err := w.Commit(); err != nil {
		t.Errorf("%s: %v", from, err)
	}
}

func checkIntegers(t *testing.T, folder string) {
	want := allColumns(t, filepath.Join(folder, "integers.csv"))
	for _, path := range must(filepath.Glob(filepath.Join(folder, "integers_*.parquet"))) {
		for i, column := range allColumns(t, path) {
			if !slices.Equal(column.Cells.(decode.Cells).Strings, want[i].Cells.(decode.Cells).Strings) {
				t.Errorf("%s: the column %s holds other numbers", filepath.Base(path), column.Name)
			}
		}
	}
}

func checkCoordinates(t *testing.T, folder string) {
	for name, want := range map[string]string{
		"pandas": "[a b] [0 0]", "bare_pandas": "[a b] [0 0]", "polars": "[a b] [0 0]", "duckdb": "[a b] [0 0]", "arrow": "[a b] [0 0]",
		"named_index": "[lat lon] [1 2]", "radians": "[dec ra] [0 180]", "skycoord": "[c.dec c.ra] [5 15]",
	} {
		got, vtable, err := readtest.LoadPath(t, read.Options{Path: filepath.Join(folder, name+".parquet")})
		if err != nil || fmt.Sprint(vtable.Columns, got.Points.At(0)) != want {
			t.Errorf("%s: got %v %v, %v; want %s", name, vtable.Columns, got.Points, err, want)
		}
	}
	_, _, err := readtest.LoadPath(t, read.Options{Path: filepath.Join(folder, "radians.parquet"), Cols: []string{"flux"}})
	readtest.WantInvalid(t, err, "the cell is empty")
}

func checkPartitions(t *testing.T, folder string) {
	for _, path := range []string{"by_pandas", "by_polars", "by_duckdb", "by_pandas/*", "by_polars/**/*.parquet"} {
		got, vtable, err := readtest.LoadPath(t, read.Options{Path: filepath.Join(folder, path), Keep: readtest.List("year,site")})
		if err != nil {
			t.Fatal(err)
		}
		var rows []string
		for i := range got.Len() {
			rows = append(rows, fmt.Sprintf("%v %s %s", got.Points.At(i)[0], got.Kept[0][i], strings.ReplaceAll(got.Kept[1][i], decode.Null, "null")))
		}
		slices.Sort(rows)
		if want := []string{"0 2023 a/b c=é%", "1 2023 null", "2 2024 NA"}; !slices.Equal(rows, want) || vtable.Dim != 2 {
			t.Errorf("%s: got %q in %d-D", path, rows, vtable.Dim)
		}
	}
}
