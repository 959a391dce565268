package xlsx_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

const firstShared = `<c t="s"><v>0</v></c>`

func sharing(text string) string { return "<sst><si><t>" + text + "</t></si></sst>" }

func TestALongSharedStringIsNotCopiedForEachCell(t *testing.T) {
	long := ` "é"; ` + strings.Repeat("a", 200_000) + "\n "
	rows := row("x", "y", "k", firstShared, "last") + strings.Repeat(row(1, 2, firstShared, firstShared, firstShared), 2000)
	file := bookWith(sharing(long), styles, "a", rows)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got, err := readtest.FromStdin(t, file, read.Options{Keep: []string{"k"}})
	runtime.ReadMemStats(&after)
	if err != nil || !slices.Equal(got.Kept[0], slices.Repeat([]string{long}, 2000)) {
		t.Errorf("got %d rows with other text, or %v", got.Len(), err)
	}
	if allocated := (after.TotalAlloc - before.TotalAlloc) >> 20; allocated > 200 {
		t.Errorf("allocated %d MiB, where a copy for each cell is 1,144", allocated)
	}
}

func TestALongSharedStringNamesAColumn(t *testing.T) {
	name := strings.Repeat("why", 100)
	file := bookWith(sharing(name), styles, "a", row(firstShared)+row("x", "y", firstShared)+row(1, 2, "a")+row(3, 4, "b"))
	got, err := readtest.FromStdin(t, file, read.Options{Keep: []string{name}})
	if err != nil || !slices.Equal(got.Kept[0], []string{"a", "b"}) {
		t.Errorf("got %v, %v", got.Kept, err)
	}
}

func TestWhatWouldExpandWithoutBoundIsRefused(t *testing.T) {
	wide := row(append([]any{"x", "y"}, slices.Repeat([]any{"a"}, 16000)...)...)
	oneForTwo := readtest.Archive("xl/s.xml", "<worksheet/>",
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="r" Type="a/worksheet" Target="s.xml"/></Relationships>`,
		"xl/workbook.xml", `<workbook><sheet name="a" r:id="r"/><sheet name="b" r:id="r"/></workbook>`)
	blanks := bookWith(sharing(strings.Repeat(" ", 1<<20)), styles, "a", strings.Repeat(row(1, 2, firstShared), 100))
	readtest.WantRefused(t, map[string]string{
		book("a", wide+strings.Repeat(row(1, 2), 5000)): "save the sheet as CSV",
		blanks:    "save the sheet as CSV",
		oneForTwo: "the same part",
	})
}

func TestDurationsStayDurations(t *testing.T) {
	var rows string
	for _, days := range []float64{1.25, 0, 0.5 + 1.5/86400, -0.0625, 1000, 1 - 1e-12} {
		rows += row(1, 2, fmt.Sprintf(`<c s="1"><v>%v</v></c>`, days))
	}
	kept := func(id, code string) []string {
		styles := `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="` + code + `"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="` + id + `"/></cellXfs></styleSheet>`
		got, err := readtest.FromStdin(t, bookWith(shared, styles, "a", row("x", "y", "k")+rows), read.Options{Keep: []string{"k"}})
		if err != nil {
			t.Fatalf("%.20s: %v", code, err)
		}
		return got.Kept[0]
	}
	want := []string{"30:00:00", "00:00:00", "12:00:01.5", "-01:30:00", "24000:00:00", "24:00:00"}
	for _, code := range []string{"[hh]:mm:ss", "[h]", "[H]:MM", "[mm]:ss.0", "[ss].00", "[$-409][Red][h]:mm;@", "[&lt;1]h:mm;[h]:mm"} {
		if got := kept("164", code); !slices.Equal(got, want) {
			t.Errorf("%s: got %v", code, got)
		}
	}
	if got := kept("46", ""); !slices.Equal(got, want) {
		t.Errorf("the built-in format: got %v", got)
	}
	for _, code := range []string{"0.0 &quot;[h]&quot;", "[Magenta]0.00", "[]0", strings.Repeat("[", 1<<20)} {
		if got := kept("164", code)[0]; got != "1.25" {
			t.Errorf("%.20s: got %v, want the number", code, got)
		}
	}
}
