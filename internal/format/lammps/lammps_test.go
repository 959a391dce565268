package lammps_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lammps"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

const (
	upright = "pp pp fs\n-4 4\n0 16\n2 6"
	// tilted is the same cell with xy = 2, xz = -1 and yz = 4.
	tilted = "xy xz yz pp pp pp\n-5 6 2\n0 20 -1\n2 6 4"
)

// frame returns a frame of one atom.
func frame(box, atom string) string {
	return "ITEM: UNITS\nlj\nITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS " + box + "\nITEM: ATOMS " + atom + "\n"
}

// dumps maps a frame to its position, its box and the start of what is wrong with that.
var dumps = map[string]string{
	frame(upright, "id type x y z\n1 1 1 2 3"):                                         "[1 2 3] [8 16 0] <nil>",
	frame(upright, "zu yu xu id\n3 2 100 1"):                                           "[100 2 3] [8 16 0] <nil>",
	frame(upright, "xs ys zs x y z\n0 0 0 1 2 3"):                                      "[1 2 3] [8 16 0] <nil>",
	frame(upright, "id xs ys zs\n1 .25 .5 .75"):                                        "[-2 8 5] [8 16 0] <nil>",
	frame(upright, "element xsu ysu zsu\nC 1.25 -.5 .75"):                              "[6 -8 5] [8 16 0] <nil>",
	frame("pp pp pp\n-4 4\n0 16\n-.5 .5", "id xs ys\n1 .25 .5"):                        "[-2 8] [8 16 0] <nil>",
	frame(upright, "id type xu yu z\n1 1 9 2 3"):                                       "[9 2 3] [8 16 0] <nil>",
	frame(upright, "x y zs\n1 2 .75"):                                                  "[1 2 5] [8 16 0] <nil>",
	frame(upright, "zsu yu xs\n.75 2 .25"):                                             "[-2 2 5] [8 16 0] <nil>",
	frame(upright, "x yu\n1 2"):                                                        "[1 2] [8 16 0] <nil>",
	frame("ff ss mm\n0 1\n0 1\n0 1", "x y z\n1 2 3"):                                   "[1 2 3] [] <nil>",
	frame("\n0 1\n0 1\n0 1", "x y z\n1 2 3"):                                           "[1 2 3] [] its BOX BOUNDS do not say",
	frame("xy xz yz pp pp pp\n0 1 0\n0 2 0\n0 3 0", "x y z\n1 2 3"):                    "[1 2 3] [1 2 3] <nil>",
	frame(tilted, "xs ys zs\n.25 .5 .75"):                                              "[-1.75 11 5] [] its periodic cell is skewed",
	frame("abc origin pp pp pp\n8 0 0 -4\n2 16 0 0\n-1 4 4 2", "xs ys zs\n.25 .5 .75"): "[-1.75 11 5] [] its periodic cell is skewed",
}

func TestEachFrameHasItsOwnPositionsAndBox(t *testing.T) {
	other := frame("pp pp pp\n0 99\n0 99\n0 99", "x y z\n9 9 9")
	for dump, want := range dumps {
		for content, number := range map[string]*int{dump: nil, other + dump + other: new(1)} {
			got, s, err := readtest.Decoded(t, lammps.Format, content, decode.Options{Frame: number})
			if got := fmt.Sprint(got, s.Declared.Box, s.Declared.BadBox); err != nil || !strings.HasPrefix(got, want) {
				t.Errorf("%q: got %s, %v", content, got, err)
			}
		}
	}
}

func TestDumpsAreKnownInAStream(t *testing.T) {
	dump := frame(upright, "id xs ys zs\n7 .25 .5 .75")
	for _, content := range []string{readtest.Zipped(dump + dump), "\ufeff" + strings.ReplaceAll(dump+dump, "\n", "\r\n")} {
		got, err := readtest.FromStdin(t, content, read.Options{Frame: new(1), Keep: []string{"id", "xs"}})
		if err != nil || fmt.Sprint(got.Points.Coords, got.Kept) != "[-2 8 5] [[7] [.25]]" {
			t.Errorf("got %v, %v", got, err)
		}
	}
}

func TestBrokenDumps(t *testing.T) {
	good := frame(upright, "x y z\n1 2 3")
	readtest.WantRefused(t, map[string]string{
		good + good:                                     "several frames",
		good[:40]:                                       "truncated",
		frame(upright, "x y z"):                         "after 0 of its 1 atoms",
		frame(upright, "x y z\n1 2"):                    "line 12: the line has 2 columns",
		frame(upright, "xs ys zs\n1 oops 3"):            `line 12, column "y": "oops"`,
		frame(upright, "\n1 1 0 0 0"):                   "no names",
		frame("pp pp pp\n0 1 2\n0 1\n0 1", "x"):         "line 8: the bounds",
		"ITEM: TIMESTEP\n0\nITEM: NUMBER OF ENTRIES\n1": "only dumps of atoms",
	})
}

func TestLengthsAndFractionsDoNotMixInATiltedBox(t *testing.T) {
	for _, xy := range []string{"2", "-2"} {
		_, err := readtest.FromStdin(t, frame("xy xz yz pp pp pp\n-5 6 "+xy+"\n0 20 0\n2 6 0", "xs y z\n.25 1 3"), read.Options{})
		readtest.WantInvalid(t, err, "mix lengths with fractions")
	}
}

func FuzzDump(f *testing.F) {
	seeds := map[string]string{}
	for dump := range dumps {
		seeds[dump] = dump
	}
	readtest.Fuzz(f, seeds)
}
