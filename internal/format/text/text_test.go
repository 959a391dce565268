package text_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

var sameTwoPoints = map[string]string{
	"header":             "x,y\n1,2\n3,4\n",
	"no header":          "1,2\n3,4",
	"tabs":               "a b\tc,d\n1\t2\n3\t4\n",
	"semicolons":         "a;b\n1;2\n3;4\n",
	"blanks":             "  1 \t 2\n3   4  \n",
	"BOM and CRLF":       "\ufeffx,y\r\n1,2\r\n3,4\r\n",
	"BOM and no header":  "\ufeff1,2\n3,4\n",
	"CR":                 "x,y\r1,2\r3,4\r",
	"padding":            " x , y \n 1 , 2\n+3.,\t.4e1\n",
	"comments":           "# it's \"open\n\nx,y\n// a,b\n1,2\n  \r\n#5,6\n3,4\n\n",
	"commented header":   "# y x\n2 1\n4 3\n",
	"long preamble":      strings.Repeat("# preamble\n", 60_000) + "1,2\n3,4\n",
	"quotes":             "\"x\",\"y\",n\n\"1\", \"2\" ,\"a,\"\"\nb\"\n3,4,5\" pipe\n",
	"quotes and blanks":  "\"New York\" 1 2 \n\"Los Angeles\"\t3 4\r\n",
	"labels like notes":  "colour,a,b\n#ff0000,1,2\n# a note, with, commas\n#112233,3,4\n",
	"trailing delimiter": "1,2,\n3,4,\n",
	"numbers as names":   "x,y,2020\n1,2,9\n3,4,9\n",
}

func TestTextDialects(t *testing.T) {
	for name, text := range sameTwoPoints {
		batch, layout, err := readtest.Load(t, text, read.Options{})
		if err != nil || layout.Dim != 2 || !slices.Equal(batch.Points.Coords, []float64{1, 2, 3, 4}) {
			t.Errorf("%s: got %v, %v, %v", name, batch.Points.Coords, layout, err)
		}
	}
}

func TestOptionsOverrideDetection(t *testing.T) {
	batch, layout, err := readtest.Load(t, "7:8\n1:2\n", read.Options{Delimiter: ":", Header: "yes"})
	if err != nil || !slices.Equal(layout.Columns, readtest.List("7,8")) || !slices.Equal(batch.Points.Coords, []float64{1, 2}) {
		t.Errorf("got %v, %v, %v", batch.Points.Coords, layout, err)
	}
}

func TestRefusedText(t *testing.T) {
	for _, c := range []struct {
		text string
		opts read.Options
		want string
	}{
		{"", read.Options{}, "standard input: it holds no rows"},
		{"x,y\n# none\n", read.Options{}, "no rows"},
		{"1\nNaN\n2\n", read.Options{Path: "f.csv"}, "f.csv: line 2, column 0 (counting from 0): the coordinate is NaN"},
		{"NaN\n1\n", read.Options{}, "line 1, column 0"},
		{"a,b\n1,\n2,\n", read.Options{}, `line 2, column "b": the cell is empty`},
		{"a\n1\n\"\"\n", read.Options{}, `line 3, column "a": the cell is empty`},
		{"a,b\n\n1,oops\n2,3\n", read.Options{}, `line 3, column "b": "oops" is not a number`},
		{"a,b\n1,NA\n", read.Options{}, `"NA" is not a number`},
		{"a,b\n1,2\n#N/A,3\n", read.Options{}, `line 3, column "a"`},
		{"1,oops\n2,3\n", read.Options{}, "line 1, column 1 (counting from 0): \"oops\" is not a number, but others"},
		{"a,b\n1,2\n", read.Options{Header: "no"}, "line 1, column 0"},
		{"1,2\n3,1e999\n", read.Options{}, "infinite"},
		{"1,2\n-2e150,1\n", read.Options{}, "-2e+150 is outside"},
		{"a,w\n1,-1\n", read.Options{WeightCol: "w"}, `column "w": weight -1 is negative`},
		{"a,r\n1,-1\n", read.Options{RadiusCol: "r"}, "radius -1 is negative"},
		{"lat,lon\n120,3\n", read.Options{}, "swapped"},
		{"a,b\n1,2\n3\n", read.Options{}, `line 3, column "b": the line ends after 1`},
		{"a,b\n1,2\n3,4,5\n", read.Options{}, "line 3, column 2 (counting from 0): the line has 3 columns"},
		{"a,b\n1,2\n\"3,4\n", read.Options{}, "line 3: a quote is opened"},
		{"a,b\n1,2\n\"3\"4,5\n", read.Options{}, "line 3: text follows"},
		{"1,2\n3,4\n\"" + strings.Repeat("5,6\n", decode.MaxLine/2), read.Options{}, "line 3: a quote is opened"},
		{"1\n2\n" + strings.Repeat("3", decode.MaxLine+1) + "\n", read.Options{}, "line 3: the line is longer"},
		{strings.Repeat("3", 2*decode.MaxLine), read.Options{}, "line 1: the line is longer"},
		{strings.Repeat("1,", 2*decode.MaxFields), read.Options{}, "65536 columns"},
		{"1,2", read.Options{Header: "maybe"}, "--header"},
		{"1,2", read.Options{Delimiter: "ab"}, "--delimiter"},
	} {
		_, _, err := readtest.Load(t, c.text, c.opts)
		readtest.WantInvalid(t, err, c.want)
	}
}

func FuzzText(f *testing.F) {
	for _, text := range sameTwoPoints {
		f.Add(text[:min(len(text), 100)])
	}
	f.Fuzz(readtest.CheckOutcome)
}
