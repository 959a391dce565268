package pcd_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestSignedNaNIsAHole(t *testing.T) {
	got, err := readtest.FromStdin(t, "# .PCD\nFIELDS x y\nWIDTH 1\nHEIGHT 3\nDATA ascii\n-nan -nan\n1 2\n-nan(ind) 0\n", read.Options{})
	if err != nil || fmt.Sprint(got.Rows) != "[1]" {
		t.Errorf("got rows %v, %v", got.Rows, err)
	}
}

func TestHolesAreLeftOutOfAnOrganisedCloud(t *testing.T) {
	const rows = 6000 // They fill several blocks.
	var text strings.Builder
	var values []float32
	var want []int64
	for row := range rows {
		x := float32(row)
		if row%3 == 0 {
			x = float32(math.NaN())
		} else {
			want = append(want, int64(row))
		}
		values = append(values, x, x)
		text.WriteString(strings.ToLower(fmt.Sprintln(x, x)))
	}
	for _, data := range []string{"ascii\n" + text.String(), "binary\n" + readtest.Packed(binary.LittleEndian, values)} {
		const head = "# .PCD v0.7\nFIELDS x y\nWIDTH %d\nHEIGHT %d\nDATA %s"
		got, err := readtest.FromStdin(t, fmt.Sprintf(head, rows/2, 2, data), read.Options{})
		if err != nil || fmt.Sprint(got.Rows) != fmt.Sprint(want) || got.Points.At(len(want) - 1)[0] != rows-1 {
			t.Errorf("got %d rows, %v", got.Len(), err)
		}
		_, err = readtest.FromStdin(t, fmt.Sprintf(head, rows, 1, data), read.Options{})
		readtest.WantInvalid(t, err, "NaN")
	}
}
