package read_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

// manyRows spans several blocks. Row i takes two lines, and is at (i, -i) with weight i/2.
func manyRows(n int) string {
	var text strings.Builder
	text.WriteString("name,x,y,w\n")
	for i := range n {
		fmt.Fprintf(&text, "\"a \"\"%d\"\",\n# b\",%d,%d,%v\r\n", i, i, -i, float64(i)/2)
	}
	return text.String()
}

func TestNextDeliversExactBatchesInOrder(t *testing.T) {
	const rows = 50_000
	path := readtest.TempFile(t, "many.csv", manyRows(rows))
	for _, n := range []int{1, 777, rows, rows + 1} {
		r, err := read.Open(t.Context(), read.Options{Path: path, WeightCol: "w", Keep: []string{"name"}})
		if err != nil {
			t.Fatal(err)
		}
		var batches []decode.Batch
		for first := 0; first < rows; first += n {
			batch, err := r.Next(n)
			if err != nil || batch.First != int64(first) || batch.Len() != min(n, rows-first) {
				t.Fatalf("Next(%d) at row %d gave %d rows from %d, %v", n, first, batch.Len(), batch.First, err)
			}
			batches = append(batches, batch)
		}
		if _, err := r.Next(n); err != io.EOF {
			t.Errorf("after the last row: %v", err)
		}
		if rest, err := r.All(); err != nil || rest.Len() != 0 || r.Close() != nil {
			t.Errorf("All after the last row gave %d rows, %v", rest.Len(), err)
		}
		for row := range rows {
			batch, i, x := batches[row/n], row%n, float64(row)
			if !slices.Equal(batch.Points.At(i), []float64{x, -x}) || batch.Weights[i] != x/2 || batch.Kept[0][i] != fmt.Sprintf("a \"%d\",\n# b", row) {
				t.Fatalf("row %d is %v, %v, %q", row, batch.Points.At(i), batch.Weights[i], batch.Kept[0][i])
			}
		}
	}
}

func TestTheFirstFaultIsReportedWithItsLine(t *testing.T) {
	_, _, err := readtest.Load(t, manyRows(40_000)+"a,1,nan,1\nb,inf,1,1\nc,oops,1,1\n"+manyRows(40_000), read.Options{Path: "f.csv"})
	readtest.WantInvalid(t, err, `f.csv: line 80002, column "y"`)
}

func TestAllWastesLittleMemory(t *testing.T) {
	batch, _, err := readtest.Load(t, strings.Repeat("1.25,2.5\n", 300_000), read.Options{Path: "f.csv"})
	if coords := batch.Points.Coords; err != nil || len(coords) != 600_000 || cap(coords) > 630_000 {
		t.Errorf("got %d coordinates in room for %d, %v", len(coords), cap(coords), err)
	}
}

func TestCancellingEndsASilentRead(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stdin, feed := io.Pipe()
	defer func() { _ = feed.Close() }()
	go func() {
		_, _ = io.WriteString(feed, strings.Repeat("1,2\n", 100))
		cancel()
	}()
	if _, err := read.Open(ctx, read.Options{Path: "-", Stdin: stdin}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAFailedReadIsNotAnEnd(t *testing.T) {
	broken := errors.New("broken")
	for _, rows := range []int{0, 10, 200_000} {
		stdin := io.MultiReader(strings.NewReader(strings.Repeat("1,2\n", rows)), iotest.ErrReader(broken))
		if _, _, err := readtest.LoadPath(t, read.Options{Path: "-", Stdin: stdin}); !errors.Is(err, broken) {
			t.Errorf("after %d rows: got %v", rows, err)
		}
	}
}

func TestUnreadablePaths(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "absent.csv")} {
		_, _, err := readtest.LoadPath(t, read.Options{Path: path})
		readtest.WantInvalid(t, err, "cannot read "+path)
	}
}

func TestRealFiles(t *testing.T) {
	dir := readtest.Shared(t, "data")
	for _, c := range []struct {
		opts      read.Options
		rows, dim int
		first     []float64
	}{
		{read.Options{Path: "cities.csv", WeightCol: "population", Keep: []string{"name"}}, 135_233, 2, []float64{42.57952, 1.65362}},
		{read.Options{Path: "craters.csv", RadiusCol: "radius_km"}, 24_520, 2, []float64{-48.6039219, -177.9496497}},
		{read.Options{Path: "atoms.csv"}, 5684, 3, []float64{42.053, -9.336, 17.867}},
		{read.Options{Path: "digits.csv", Drop: []string{"label"}}, 1797, 64, []float64{0, 0, 5}},
		{read.Options{Path: "building.xyz"}, 100_000, 3, []float64{8.19821, -21.7553, 7.88123}},
		{read.Options{Path: "formats/kitten.xyz"}, 5210, 3, []float64{-0.0721898, -0.159749, -0.108444}},
		{read.Options{Path: "formats/poste_france.xyz"}, 9031, 3, []float64{-91.1061672177, 20.6217499792, -35.6988756502}},
	} {
		c.opts.Path = filepath.Join(dir, c.opts.Path)
		batch, layout, err := readtest.LoadPath(t, c.opts)
		if err != nil || batch.Len() != c.rows || layout.Dim != c.dim || !slices.Equal(batch.Points.Coords[:len(c.first)], c.first) {
			t.Errorf("%s: %d rows, %v, %v", c.opts.Path, batch.Len(), layout, err)
		}
	}
}
