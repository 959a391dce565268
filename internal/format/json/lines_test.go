package json_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestSkippingDropsABrokenLine(t *testing.T) {
	const good = `{"x":1,"y":2,"n":NaN}` + "\n"
	for _, broken := range []string{`{"x":1,"y":`, `{"x":1,"s":"caf` + "\xc3", `oops`, `{"x":1,"y":2}}`, `[1,2`, `7`, "\x00\x00"} {
		for at, want := range []string{"[1 2]", "[0 2]", "[0 1]"} {
			lines := []string{good, good, good}
			lines[at] = broken + "\n"
			for path, content := range map[string]string{
				"f.jsonl": strings.Join(lines, "\n"), "f.json": strings.Join(lines, ""), "f.geojsons": "\x1e" + strings.Join(lines, "\x1e"),
			} {
				got, _, err := readtest.Load(t, content, read.Options{Path: path, SkipInvalid: true})
				if err != nil || fmt.Sprint(got.Rows) != want {
					t.Errorf("%s with %q at %d: got rows %v, %v", path, broken, at, got.Rows, err)
				}
				if _, _, err := readtest.Load(t, content, read.Options{Path: path}); err == nil {
					t.Errorf("%s with %q at %d is read without skipping", path, broken, at)
				}
			}
		}
	}
}

func TestSkippingLeavesValuesThatSpanLines(t *testing.T) {
	readtest.WantSameTable(t, sameTable, read.Options{SkipInvalid: true})
	got, _, err := readtest.Load(t, "[\n[1,2]\n,\n[3,4]\n]\n", read.Options{Path: "f.jsonl", SkipInvalid: true})
	if err != nil || fmt.Sprint(got.Points.Coords) != "[1 2 3 4]" {
		t.Errorf("got %v, %v", got.Points, err)
	}
	_, err = readtest.FromStdin(t, "[\n[1,2],\n[3,4]\n", read.Options{SkipInvalid: true})
	readtest.WantInvalid(t, err, "truncated")
}
