package text_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/internal/format/text"
)

var molecules = map[string]string{
	"elements":      "2\nwater, in part\nO 1 2 3\nH 4 5 6\n",
	"no title":      " 2\r\n\r\nNa\t1\t2\t3\r\nCl\t4\t5\t6\r\n\r\n",
	"CR":            "2\rtitle\rO 1 2 3\rH 4 5 6",
	"numeric types": "2\nAtoms. Timestep: 0\n1 1 2 3\n2 4 5 6\n",
	"wide title":    "2\nmade by a program\n1 1 2 3\n2 4 5 6\n",
	"charges":       "2\n-76.4\nO 1D+0 2 3 -0.8\nH 4 5 6 0.4\n",
	"commas":        "2\n\nO, 1, 2, 3\nH, 4, 5, 6\n",
	"properties":    "2\nProperties=species:S:1:Z:I:1:pos:R:3:forces:R:3\nO 8 1 2 3 0 0 0\nH 1 4 5 6 0 0 0\n",
}

func TestMoleculesAndTheirFrames(t *testing.T) {
	for name, frame := range molecules {
		end := map[bool]string{false: "\n", true: "\r"}[name == "CR"]
		frames := strings.Replace(frame, "5", "9", 1) + end + frame
		for path, wrap := range map[string]func(string) string{"": strings.Clone, "m.xyz": strings.Clone, "m.xyz.gz": readtest.Zipped} {
			for content, number := range map[string]*int{frame: nil, frames: new(1), frame + end + frames: new(0)} {
				got, _, err := readtest.Load(t, wrap(content), read.Options{Path: path, Frame: number})
				if err != nil || !slices.Equal(got.Points.Coords, []float64{1, 2, 3, 4, 5, 6}) {
					t.Errorf("%s in %q: got %v, %v", name, path, got.Points.Coords, err)
				}
			}
			_, _, err := readtest.Load(t, wrap(frames), read.Options{Path: path, SkipInvalid: true})
			readtest.WantInvalid(t, err, "several frames: choose one with --frame")
			_, _, err = readtest.Load(t, wrap(frames), read.Options{Path: path, Frame: new(2)})
			readtest.WantInvalid(t, err, "its last is 1")
		}
	}
}

func TestFramesLongerThanABlock(t *testing.T) {
	const atoms = decode.BlockSize / 3
	frame := fmt.Sprintln(atoms) + "\n" + strings.Repeat("C 1 2 3\n", atoms)
	_, err := readtest.FromStdin(t, frame+frame, read.Options{})
	readtest.WantInvalid(t, err, "several frames")
	if got, err := readtest.FromStdin(t, frame+frame+frame, read.Options{Frame: new(1)}); err != nil || got.Len() != atoms {
		t.Errorf("got %d atoms, %v", got.Len(), err)
	}
}

func TestEachFrameDeclaresItsOwnBox(t *testing.T) {
	const cube = `Lattice="7 0 0 0 8 0 0 0 9"`
	for title, want := range map[string]string{
		cube:                  "[7 8 9]",
		cube + ` pbc="T F T"`: "[7 0 9]",
		cube + ` pbc="F F F"`: "[]",
		cube + ` pbc="T T"`:   "not three",
		`note="a \" pbc=F" lattice = [[7,0,0], [0,8,0], [0,0,9]] pbc=[True, true, F]`: "[7 8 0]",
		`Lattice={0 -8 0 7 4e-16 0 0 0 9}`:                                            "[7 8 9]",
		`Lattice="7 0 0 0 8 0 1 1 9" pbc="T T F"`:                                     "[7 8 0]",
		`Lattice="7 0 0 1e-6 8 0 0 0 9"`:                                              "skewed",
		`Lattice="7 0 0 0 8 0 0 0 0"`:                                                 "length 0",
		`Lattice="7 8 9"`:                                                             "not nine",
		`Properties=species:S:1:pos:R:3 pbc="T T T"`:                                  "no Lattice",
	} {
		content := "1\nLattice=\"1 0 0 0 1 0 0 0 1\"\nO 0 0 0\n1\n" + title + "\nO 1 2 3\n"
		got, s, err := readtest.Decoded(t, text.Format, content, decode.Options{Frame: new(1)})
		if box := fmt.Sprint(s.Declared.Box, s.Declared.BadBox); err != nil || !strings.Contains(box, want) ||
			(want[0] == '[') != (s.Declared.BadBox == nil) || !slices.Equal(got, []float64{1, 2, 3}) {
			t.Errorf("%s: got %v in %s, %v", title, got, box, err)
		}
	}
}

func TestBrokenMolecules(t *testing.T) {
	for content, want := range map[string]string{
		"3\n\nO 1 2 3\nH 4 5 6\n":                        "after 2 of its 3 atoms",
		"1\n\nO 1 2 3\nH 4 5 6\n":                        "line 4: more follows",
		"2\n\nO 1 2 3\n1\n\nH 4 5 6\n":                   "line 4: a new frame",
		"2\n\nO 1 2 3\n\n# note\nH 4 oops 6\n":           "line 6, column 2",
		"1\nProperties=species:S:1:pos:R:3\nO 8 1 2 3\n": "list 4 columns",
		"1\nProperties=species:S:1:velo:R:3\nO 1 2 3\n":  "no pos",
		"1\nProperties=species:S:1:pos:R\nO 1 2 3\n":     "name:type:columns",
		"1\nProperties=a:R:999999999:pos:R:3\nO 1 2 3\n": "limit",
	} {
		_, _, err := readtest.Load(t, content, read.Options{Path: "m.xyz"})
		readtest.WantInvalid(t, err, want)
	}
}

func TestAFrameNeedsFrames(t *testing.T) {
	for _, content := range []string{"x,y\n1,2\n", `[{"x":1,"y":2}]`, "v 1 2 3\n"} {
		_, err := readtest.FromStdin(t, content, read.Options{Frame: new(0)})
		readtest.WantInvalid(t, err, "it has no frames")
	}
}

func FuzzMolecule(f *testing.F) {
	f.Add("1\nLattice=\"7 0 0 0 8 0 0 0 9\" pbc=[T,F,T]\nO 1 2 3\n", true)
	readtest.Fuzz(f, molecules)
}
