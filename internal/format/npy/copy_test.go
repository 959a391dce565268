package npy_test

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/npy"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

// wantCopy checks the header and the values of a copy of some rows.
func wantCopy(t *testing.T, file string, rows []int64, header, values string) {
	t.Helper()
	got := readtest.Copy(t, npy.Format, file, rows, nil).Content
	start, body, _ := strings.Cut(got[10:], "\n")
	length := int(binary.LittleEndian.Uint16([]byte(got[8:])))
	if strings.TrimSpace(start) != header || length != len(start)+1 || (10+length)%64 != 0 || body != values {
		t.Errorf("got the header %q of length %d and %d bytes, want %q and other bytes", start, length, len(body), header)
	}
}

func TestCopyKeepsTypeAndBytes(t *testing.T) {
	const large = 1<<53 + 1
	wantCopy(t, readtest.NPYFile(">i8", false, "3, 2", []int64{1, large, 3, 4, 5, 6}), []int64{0, 2, 2},
		"{'descr': '>i8', 'fortran_order': False, 'shape': (3, 2), }", big([]int64{1, large, 5, 6, 5, 6}))
	wantCopy(t, readtest.NPYFile("<f4", false, "2,", []float32{1, 0.1}), []int64{1},
		"{'descr': '<f4', 'fortran_order': False, 'shape': (1,), }", little(float32(0.1)))
	wantCopy(t, readtest.NPYFile("<f4", false, "1, 2", []float32{1, 2}), nil,
		"{'descr': '<f4', 'fortran_order': False, 'shape': (0, 2), }", "")
	wantCopy(t, structuredFile(`('x', '<f4'), ('tag', '|S2')`, "2,", "1234ab5678cd"), []int64{1},
		"{'descr': [('x', '<f4'), ('tag', '|S2')], 'fortran_order': False, 'shape': (1,), }", "5678cd")
}

func TestCopyAcrossBlocks(t *testing.T) {
	const rows = 50_000
	byRow, byColumn := make([]float64, 3*rows), make([]float64, 3*rows)
	for i := range byRow {
		byRow[i], byColumn[i%3*rows+i/3] = float64(i), float64(i)
	}
	var chosen []int64
	var want []float64
	for row := 1; row < rows; row += 2 {
		chosen, want = append(chosen, int64(row)), append(want, byRow[3*row:][:3]...)
	}
	shape := strconv.Itoa(rows) + ", 3"
	for _, file := range []string{readtest.NPYFile("<f8", false, shape, byRow), readtest.NPYFile("<f8", true, shape, byColumn)} {
		wantCopy(t, file, chosen, "{'descr': '<f8', 'fortran_order': False, 'shape': (25000, 3), }", little(want))
	}
}

func TestCopiedStructuresReadBack(t *testing.T) {
	files := []string{structuredFile("('x', '<f4'), ('y', '<f4'), ('h\xf6he', '|S1')", "2,", "........a"+little([]float32{3, 4})+"b")}
	for _, file := range structuredForms {
		files = append(files, file)
	}
	for _, file := range files {
		batch, _, err := readtest.Load(t, readtest.Copy(t, npy.Format, file, []int64{1}, nil).Content, read.Options{})
		if err != nil || !slices.Equal(batch.Points.Coords, []float64{3, 4}) {
			t.Errorf("%q: got %v, %v", file, batch.Points.Coords, err)
		}
	}
}

func TestCopyRefusesAbsentRow(t *testing.T) {
	_, err := readtest.TryCopy(t, npy.Format, readtest.NPYFile("<f8", false, "1,", []float64{1}), []int64{1}, nil)
	readtest.WantInvalid(t, err, "row 1 is not among")
}
