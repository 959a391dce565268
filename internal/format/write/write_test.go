package write

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"codeberg.org/sbinet/npyio"

	"github.com/geohost/geohost/sdk"
)

func writeAll(path, format string, stdout io.Writer, tables ...sdk.Table) error {
	w, err := Create(path, format, stdout)
	if err != nil {
		return err
	}
	for _, table := range tables {
		_ = w.Write(table) // Commit reports it
	}
	return w.Commit()
}

func column(cells sdk.Cells) sdk.Table { return sdk.Table{{Name: "a", Cells: cells}} }

var mixed = sdk.Table{
	{Name: "n", Cells: sdk.Ints{-1, 20}, Absent: []bool{false, true}},
	{Name: "d", Cells: sdk.Floats{0.5, math.Inf(1)}},
	{Name: "upper", Cells: sdk.Floats{0.5, 0}},
	{Name: "in", Cells: sdk.Bools{true, false}},
	{Name: "out", Cells: sdk.Bools{false, false}, Absent: []bool{false, true}, AbsentText: "unknown"},
}

func TestCSV(t *testing.T) {
	for want, table := range map[string]sdk.Table{
		"n,d,upper,in,out\n-1,0.5,0.5,true,false\n,inf,0,false,unknown\n": mixed,
		"a\n0\n-0\n1000000\n0.000001\n1e-07\n1e+21\n-inf\n":               column(sdk.Floats{0, math.Copysign(0, -1), 1e6, 1e-6, 1e-7, 1e21, math.Inf(-1)}),
		"a\n\"b,c\"\n\"\"\"\"\n\"d\ne\"\n\"\"\n\"#1\"\n007\n":             column(sdk.Strings{"b,c", `"`, "d\ne", "", "#1", "007"}),
		"a\n'=1+1\n'@b\n'-2+3\n-2.5e3\n+4\n\"'=f(1,2)\"\n'\tc\n":          column(sdk.Strings{"=1+1", "@b", "-2+3", "-2.5e3", "+4", "=f(1,2)", "\tc"}),
		"'=b\n": {{Name: "=b", Cells: sdk.Ints{}}},
	} {
		var got strings.Builder
		if err := writeAll("", "", &got, table); err != nil || got.String() != want {
			t.Errorf("got %q, %v; want %q", got.String(), err, want)
		}
	}
}

func TestCSVKeepsOrderAcrossBlocks(t *testing.T) {
	cells := make(sdk.Ints, 10*blockCells+1)
	var got, want strings.Builder
	for i := range cells {
		cells[i] = int64(i) * 331
		fmt.Fprintln(&want, cells[i])
	}
	err := writeAll("-", "csv", &got, column(cells[:0]), column(cells[:5]), column(cells[5:]))
	if err != nil || got.String() != "a\n"+want.String() {
		t.Errorf("the output differs; error: %v", err)
	}
}

func TestNPYIsReadByAnotherLibrary(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.NPY")
	var streamed bytes.Buffer
	if err := errors.Join(writeAll(path, "", nil, mixed, mixed), writeAll("", "npy", &streamed, mixed, mixed)); err != nil {
		t.Fatal(err)
	}
	if saved, err := os.ReadFile(path); err != nil || !bytes.Equal(saved, streamed.Bytes()) {
		t.Errorf("the file and the stream differ; error: %v", err)
	}
	r, err := npyio.NewReader(&streamed)
	if err != nil {
		t.Fatal(err)
	}
	var values []float64
	err = r.Read(&values)
	const rows = "-1 0.5 0.5 1 0 NaN +Inf 0 0 NaN"
	if got := fmt.Sprint(r.Header.Descr.Shape, values); err != nil || got != "[4 5] ["+rows+" "+rows+"]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestFailuresLeaveNothing(t *testing.T) {
	for _, c := range []struct {
		name, format, want string
		tables             []sdk.Table
		invalid            bool
	}{
		{"out.doc", "", ".extxyz, .geojson", nil, true},
		{"out.csv", "doc", `unknown output format "doc"`, nil, true},
		{"absent/out.csv", "", "cannot create", nil, true},
		{"out.npy", "", `column "a" is text`, []sdk.Table{column(sdk.Strings{})}, true},
		{"out.csv", "", "columns changed", []sdk.Table{mixed, column(sdk.Ints{1})}, false},
		{"out.csv", "", "one cell for each row", []sdk.Table{append(column(sdk.Ints{1}), mixed...)}, false},
		{"out.csv", "", "one cell for each row", []sdk.Table{column(nil)}, false},
	} {
		dir := t.TempDir()
		err := writeAll(filepath.Join(dir, c.name), c.format, nil, c.tables...)
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, sdk.ErrInvalid) != c.invalid {
			t.Errorf("got %v, want %q", err, c.want)
		}
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("%q left %v", c.want, left)
		}
	}
}

type closedPipe struct{}

func (closedPipe) Write([]byte) (int, error) { return 0, syscall.EPIPE }

func TestErrorsKeepTheirCause(t *testing.T) {
	for format := range formats {
		if formats[format].onlyFrom != "" {
			continue // It has no encoder.
		}
		for _, suffix := range []string{"", gzipSuffix} {
			w, err := Create("", format+suffix, closedPipe{})
			check(t, err)
			w.SetShape(Shape{Axes: 2})
			_ = w.Write(append(sdk.Table{{Name: "x", Cells: make(sdk.Floats, mixed.Len())}, {Name: "y", Cells: make(sdk.Floats, mixed.Len())}}, mixed...))
			if err := w.Commit(); !errors.Is(err, syscall.EPIPE) {
				t.Errorf("%s: got %v", format+suffix, err)
			}
		}
	}
}

// BenchmarkWrite saves a million rows of three full-precision coordinates.
func BenchmarkWrite(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	var table sdk.Table
	for _, name := range []string{"x", "y", "z"} {
		cells := make(sdk.Floats, 1e6)
		for i := range cells {
			cells[i] = rng.Float64()
		}
		table = append(table, sdk.Column{Name: name, Cells: cells})
	}
	for format := range formats {
		path := filepath.Join(b.TempDir(), "out."+format)
		b.Run(format, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := errors.Join(writeAll(path, "", nil, table), os.Remove(path)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
