package text_test

import (
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func wide(text string, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, mark).NewEncoder().String(text)
	return encoded
}

// sameTable holds the points (1.5, -2) and (3, 4), in each form that is read.
var sameTable = map[string]string{
	"title":            "Survey of 2024\n\nx,y\n1.5,-2\n3,4\n",
	"padded title":     "Survey,\nx,y\n1.5,-2\n,\n3,4\n",
	"title no header":  "my two points\n1.5 -2\n3 4\n",
	"decimal commas":   "x;y\n1,5;-2\n3;4\n",
	"blanks, commas":   "1,5 -2,0\n3,0 4,0\n",
	"quoted commas":    "x,y\n\"1,5\",\"-2\"\n3,4\n",
	"separator line":   "sep=|\nx|y\n1.5|\u22122\n3|4\n",
	"trailing":         "x,y\n1.5,-2,\n3,4,\n",
	"pandas":           "Unnamed: 0,a,b\n0,1.5,-2\n1,3,4\n",
	"R":                "\"a\" \"b\"\n\"1\" 1.5 -2\n\"2\" 3 4\n",
	"units":            "id,X (m),Y (m)\n7,1.5,-2\n8,3,4\n",
	"code page":        "x,y,caf\xe9\n1.5,-2,\xe9\n3,4,e\n",
	"UTF-16":           wide("x\ty\r\n1.5\t-2\r\n3\t4\r\n", unicode.UseBOM),
	"bare UTF-16":      wide("x,y\n1.5,-2\n3,4\n", unicode.IgnoreBOM),
	"gzip":             readtest.Zipped("x,y\n1.5,-2\n3,4\n"),
	"pandas, no names": ",0,1\n0,1.5,-2\n1,3,4\n",
	"numbered rows":    "#,a,b\n1,1.5,-2\n2,3,4\n",
}

func TestEveryFormGivesTheSameTable(t *testing.T) {
	readtest.WantSameTable(t, sameTable, read.Options{})
}

func TestTruncatedFilesAreRefused(t *testing.T) {
	readtest.WantTruncationRefused(t, sameTable["gzip"])
}

func TestWhatCannotBeReadSaysWhy(t *testing.T) {
	readtest.WantRefused(t, map[string]string{
		"0,1\n0.0,0.0\n3.0,4.0\n": "--header",
		"x\ty\n1,234\t5\n":        "--decimal",
		"depth\n1,5\n2,25\n":      "--decimal",
	})
}

func FuzzForms(f *testing.F) { readtest.Fuzz(f, sameTable) }
