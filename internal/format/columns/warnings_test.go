package columns_test

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestDoubtfulAxesWarn(t *testing.T) {
	labelled := strings.Repeat("1.5,7,0\n2.5,9,1\n", 4)
	for _, c := range []struct {
		text string
		opts read.Options
		want string
	}{
		{"in_tissue,row,col\n1,0,0\n1,0,2\n0,5,1", read.Options{}, "only 0 and 1 (in_tissue); --cols"},
		{labelled, read.Options{}, "only 0 and 1 (2)"},
		{labelled, read.Options{Cols: readtest.List("0,1,2")}, ""},
		{strings.Repeat("0,1,0\n1,0,1\n", 4), read.Options{}, ""},
		{"a,b\n0,0\n1,5\n0,7", read.Options{}, ""},
		{"x,y,zu\n1,2,3\n4,5,6", read.Options{}, "without zu"},
		{"x_center,y_center,z\n1,2,3\n4,5,6", read.Options{}, "without z;"},
		{"x y height\n1 2 3\n4 5 6", read.Options{Path: "f.xyz"}, "without height"},
		{"x,y,zu\n1,2,3\n4,5,6", read.Options{Drop: readtest.List("zu")}, ""},
		{"x,y,elevation,z_score\n1,2,3,0\n4,5,6,1", read.Options{}, ""},
		{"x,y,end_x,end_y,end_z\n1,2,3,0,1\n4,5,6,1,2", read.Options{}, ""},
	} {
		readtest.WantWarning(t, c.text, c.opts, c.want)
	}
}
