package text_test

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lammps"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/internal/format/text"
	"github.com/geohost/geohost/sdk"
)

// FuzzCopyOfAtoms wants a frame of any content to be copied without a panic, and its added cell to end the atom's line.
func FuzzCopyOfAtoms(f *testing.F) {
	f.Add("2\na \"title\\\nC 0 0 0 7\nH 1 0 0 a\n")
	f.Add("1\nProperties='species:S:1:pos:R:3' Lattice=[[9,0,0],[0,9,0],[0,0,9]] a={\nC 0 0 0\n")
	f.Add("ITEM: UNITS\nlj\nITEM: NUMBER OF ATOMS\n1\nITEM: ATOMS id x y z\n1 0 0 0\n")
	f.Fuzz(func(t *testing.T, content string) {
		for _, format := range []decode.Format{text.Molecules, lammps.Format} {
			got, err := readtest.TryCopy(t, format, content, []int64{0}, sdk.Table{{Name: "a b", Cells: sdk.Strings{"c\nd"}}})
			if err == nil && got.Content != "" && (!strings.Contains(got.Content, "a_b") || !strings.HasSuffix(got.Content, " c_d\n")) {
				t.Errorf("a copy of %q is %q", content, got.Content)
			}
		}
	})
}
