package text

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"
)

// FuzzSplitter checks that what encoding/csv writes is read back, wherever the stream is cut.
func FuzzSplitter(f *testing.F) {
	f.Add("a\"b", "c,\r\n\"", uint(9))
	f.Add(" a", "", uint(20))
	f.Fuzz(func(t *testing.T, a, b string, cut uint) {
		want := [][]string{{"1", a, b}, {"2", b, a}, {"3", a, a}}
		var written strings.Builder
		if err := csv.NewWriter(&written).WriteAll(want); err != nil {
			t.Fatal(err)
		}
		text, d := []byte(written.String()), dialect{delimiter: ',', lineEnd: '\n'}
		whole := d.wholeRecords(text[:cut%uint(len(text))])
		var got [][]string
		for _, block := range [][]byte{text[:whole], text[whole:]} {
			s := splitter{dialect: d, text: block}
			for ok, _ := s.next(); ok; ok, _ = s.next() {
				var fields []string
				for _, field := range s.fields {
					fields = append(fields, string(field))
				}
				got = append(got, fields)
			}
		}
		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("%q cut at %d gave %q", text, whole, got)
		}
	})
}
