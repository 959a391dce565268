package json

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/geohost/geohost/internal/format/decode"
)

// plainLines are taken by a lineReader, and oddLines are left to the general parser.
var (
	plainLines = []string{
		`{"x":1.5,"y":-2e3,"z":[-0,0.0E-07,1e+2]}`, " { \" a \" : { \"b\" : [ 1 , [ ] , { } , { \"\" : null } ] } , \"t\" : true } \r", "", "{}",
		`[0,"é\u00e9\ud83d\ude00\"\\",false,[1]]`, `{"n":NaN,"i":[Infinity,-Infinity],"s":"NaN"}`, "\x1e" + `{"x":1,"x":"two"}`,
		`{"type":"Feature","geometry":{"type":"MultiPoint","coordinates":[[1,2],[3,4]]}}`, `{"type":"shop","features":[1]}`,
	}
	oddLines = []string{
		`{"x":1e}`, `{"x":1e+}`, `{"x":1.e1}`, `{"x":-}`, `{"x":.5}`, `{"x":1e1.5}`, `{"x":-01}`,
		`{"x":01}`, `{"x":1.}`, `{"x":+1}`, `{"x":-NaN}`, `{"x":1,}`, `[1,]`, `{"x" 1}`, `{"x"::}`, `{x:1}`, `{NaN:1}`, `{"x":1]`, `{"x":tru}`,
		`{"x":"\ud83d"}`, `{"x":"\q"}`, "{\"x\":\"a\tb\"}", "{\"x\":\"\xe9\"}", `{"x":"a\"}`, `{"x":`, "{\"x\":\n1}", `{"x":1}{"x":2}`,
		`[]`, `[[1,2]]`, `[{"x":1}]`, `null`, `7`, "\x00", `{"features":[{"x":1}]}`, `{"type":"FeatureCollection","features":[]}`,
		strings.Repeat(`{"a":`, maxDepth+2) + "1" + strings.Repeat("}", maxDepth+2),
	}
)

// outcome lists all that a parser gives.
func outcome(p *parser) (all []string) {
	p.survey = newSurvey()
	for {
		row, err := p.next()
		all = append(all, fmt.Sprintf("%+v %v %v %v %v", row, err, p.arrays, p.features, p.listed))
		if err != nil {
			for _, key := range slices.Sorted(maps.Keys(p.survey.types)) {
				all = append(all, fmt.Sprint(key, p.survey.types[key]))
			}
			return all
		}
	}
}

func checkParsersAgree(t *testing.T, source func() io.Reader, named, skip bool) {
	t.Helper()
	got, want := outcome(newParallelParser(source(), named, skip)), outcome(newParser(source(), named, skip))
	for i := range max(len(got), len(want)) {
		if i >= min(len(got), len(want)) || got[i] != want[i] {
			t.Fatalf("from row %d: got %.300s, want %.300s", i, fmt.Sprint(got[i:]), fmt.Sprint(want[i:]))
		}
	}
}

func FuzzLinesAgreeWithTheGeneralParser(f *testing.F) {
	plain := strings.Join(plainLines, "\n") + "\n"
	for _, odd := range oddLines {
		for flags := range 4 {
			f.Add(plain+odd+"\n"+plain, flags&1 != 0, flags&2 != 0)
		}
	}
	f.Fuzz(func(t *testing.T, text string, named, skip bool) {
		checkParsersAgree(t, func() io.Reader { return strings.NewReader(text) }, named, skip)
	})
}

func TestPlainLinesNeedNoGeneralParser(t *testing.T) {
	block := lineBlock{text: strings.Join(plainLines, "\n")}
	block.parse()
	if block.taken != len(block.text) {
		t.Errorf("stopped at %s", block.text[block.taken:])
	}
}

func TestBlocksKeepTheirOrderAndTheirOffsets(t *testing.T) {
	var lines strings.Builder
	for i := 0; lines.Len() < 6*decode.BlockSize; i++ {
		fmt.Fprintf(&lines, `{"i":%d,"n":NaN,"s":%q}`+"\n", i, strings.Repeat("a", i%2000))
	}
	many, long := lines.String(), `{"s":"`+strings.Repeat("a", decode.BlockSize)+"\"}\n"
	for _, text := range []string{many + `{"i":0}`, many + "{]\n" + many, many + long + many + `{"i"`} {
		checkParsersAgree(t, func() io.Reader { return strings.NewReader(text) }, true, false)
	}
	failing := func() io.Reader {
		return io.MultiReader(strings.NewReader(many+`{"i":`), iotest.ErrReader(errors.New("lost")))
	}
	checkParsersAgree(t, failing, true, false)
}

func TestBrokenLinesAreSkippedInBlocks(t *testing.T) {
	plain := strings.Join(plainLines, "\n") + "\n"
	many := strings.Repeat(`{"s":"`+strings.Repeat("a", 1000)+"\"}\n", decode.BlockSize/500)
	// Rows that share a line go to the general parser, which must skip the later damage too.
	text := many + "{\"x\":1,\n" + many + "{}{}\n{]\n" + many + `{"i"`
	checkParsersAgree(t, func() io.Reader { return strings.NewReader(text) }, true, true)
	for at := range len(plain) {
		damaged := plain + plain[:at] + plain[at+1:] + plain
		checkParsersAgree(t, func() io.Reader { return strings.NewReader(damaged) }, true, true)
	}

	block := lineBlock{text: plain + "{\"x\":1,\n" + plain, skipInvalid: true, replacesBroken: true}
	block.parse()
	if block.taken != len(block.text) {
		t.Errorf("stopped at %s", block.text[block.taken:])
	}
}
