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

func TestQuotesBetweenTabs(t *testing.T) {
	// Each key is a cell as it is written, and its value what it holds.
	for written, want := range map[string]string{
		`"Open`: `"Open`, `5"`: `5"`, `"Old" Mill`: `"Old" Mill`, `"`: `"`, `"a ""b"""`: `a "b"`,
		"\"two\nlines\"": "two\nlines", "\"a\tb\"": "a\tb",
	} {
		for _, layout := range []string{"%[1]s\t%[2]s\t%[3]s\n", "%[2]s\t%[1]s\t%[3]s\r\n", "%[2]s\t%[3]s\t%[1]s\n"} {
			// The longer file has such cells at the ends of blocks.
			for _, repeats := range []int{1, decode.BlockSize / 20} {
				rows := fmt.Sprintf(layout, written, "1", "2") + fmt.Sprintf(layout, `E 5"`, "3", "4") + fmt.Sprintf(layout, written, "5", "6")
				content := fmt.Sprintf(layout, "n", "x", "y") + strings.Repeat(rows, repeats)
				got, err := readtest.FromStdin(t, content, read.Options{Keep: []string{"n"}})
				if err != nil || !slices.Equal(got.Points.Coords, slices.Repeat([]float64{1, 2, 3, 4, 5, 6}, repeats)) ||
					!slices.Equal(got.Kept[0], slices.Repeat([]string{want, `E 5"`, want}, repeats)) {
					t.Errorf("%d times %q: got %d rows, %v", repeats, rows, got.Len(), err)
				}
			}
		}
	}
}

func TestStrayQuotesSwallowNoRows(t *testing.T) {
	readtest.WantRefused(t, map[string]string{
		"n,x,y\nB,1,2\n\"Open,3,4\nD,5,6\nE 5\",7,8\nF,9,9\n": "line 3: a quote is opened here",
		"m,x,y,n\n\"a, b\",1,2,\"Open\nc,3,4,5\"\n":           "line 2: a quote is opened here",
		"n,x,y\n\"Open\nD,5,6\nE 5\",7,8\n":                   "line 2: a quote is opened here",
		"x;y;n\n1;2;B\n3;4;\"Open\n5;6;E 5\"\n7;8;F\n":        "line 3: a quote is opened here",
		"x y n\n1 2 B\n3 4 \"Open\n5 6 5\"\n7 8 F\n":          "line 3: a quote is opened here",
	})
	readtest.WantSameTable(t, map[string]string{
		"address":   "x,y,n\n1.5,-2,\"Flat 1\n12, High St, Leeds\"\n3,4,b\n",
		"no header": "\"Old Mill\t1.5\t-2\nNew \"Mill\" Town\t3\t4\n",
	}, read.Options{})
}
