package text_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestScansAreJoined(t *testing.T) {
	for _, counts := range [][]int{{2}, {1, 1, 1}, {0, 2, 0, 1}, {decode.BlockSize / 8, 3, decode.BlockSize / 8}} {
		var content strings.Builder
		var want []float64
		for scan, count := range counts {
			content.WriteString(fmt.Sprintf("%d\r\n", count) + strings.Repeat(fmt.Sprintf("%d 2 3 -900\r\n", scan), count))
			want = append(want, slices.Repeat([]float64{float64(scan), 2, 3}, count)...)
		}
		got, _, err := readtest.Load(t, content.String(), read.Options{Path: "s.pts"})
		if err != nil || !slices.Equal(got.Points.Coords, want) {
			t.Errorf("scans of %v: got %d rows, %v", counts, got.Len(), err)
		}
	}
}

func TestABrokenRowStartsNoScan(t *testing.T) {
	_, _, err := readtest.Load(t, "3\n1 2 3\n4 5 6\n7\n", read.Options{Path: "s.pts"})
	readtest.WantInvalid(t, err, "line 4: the line holds one number")
}

func TestCountedCloudsAreNoMolecules(t *testing.T) {
	for _, content := range []string{"2\n1 2 3 9\n4 5 6 9\n", "2\nx y z i\n1 2 3 9\n4 5 6 9\n"} {
		got, _, err := readtest.Load(t, content, read.Options{Path: "c.xyz"})
		if err != nil || !slices.Equal(got.Points.Coords, []float64{1, 2, 3, 4, 5, 6}) {
			t.Errorf("%q: got %v, %v", content, got.Points.Coords, err)
		}
	}
}
