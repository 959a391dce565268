package suites

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// drawUnitCube returns a function that draws so many uniform columns.
func drawUnitCube(columns int) func(r *rand.Rand, _, _ float64) []float64 {
	return func(r *rand.Rand, _, _ float64) []float64 { return synth.Uniform.Points(r, 1, columns).Coords }
}

// thresholdCliffs ask only whether a ball holds k rows, where it holds far more.
func thresholdCliffs() []cliff {
	blobs := func(r *rand.Rand, _, _ float64) []float64 {
		point := make([]float64, 8)
		for axis := range point {
			point[axis] = r.NormFloat64()
		}
		point[r.IntN(5)] += 30
		return point
	}
	dbscan := func(name string, draw func(*rand.Rand, float64, float64) []float64, radius, k string) cliff {
		return cliff{
			hard: trial{name: "dbscan -k " + k + ", " + name, draw: draw, args: []string{"dbscan", "-r", radius, "-k", k}},
			twin: trial{draw: draw, args: []string{"dbscan", "-r", radius, "-k", "32"}},
		}
	}
	clean := func(radius string) trial {
		return trial{name: "clean -r " + radius, draw: drawUnitCube(3), args: []string{"clean", "-r", radius, "--min-neighbors", "33"}}
	}
	return []cliff{
		dbscan("uniform 3-D", drawUnitCube(3), "0.3", "33"),
		dbscan("uniform 3-D", drawUnitCube(3), "0.3", "1000"),
		dbscan("8-D blobs", blobs, "5", "50"),
		{clean("0.3"), clean("0.04")},
	}
}

// radiiList spells n radii, where radius takes a share of the way from 1/n to 1.
func radiiList(n int, radius func(share float64) float64) string {
	texts := make([]string, n)
	for i := range texts {
		texts[i] = strconv.FormatFloat(radius(float64(i+1)/float64(n)), 'g', 8, 64)
	}
	return strings.Join(texts, ",")
}

func radiiCliffs() []cliff {
	pairs := func(name string, columns int, radius func(share float64) float64, flags ...string) cliff {
		at := func(n int) trial {
			return trial{name: name, draw: drawUnitCube(columns), args: append([]string{"pairs", "-r", radiiList(n, radius)}, flags...)}
		}
		return cliff{at(1000), at(20)}
	}
	even := func(share float64) float64 { return 0.05 * share }
	return []cliff{
		pairs("evenly spaced", 3, even),
		pairs("in even ratios", 3, func(share float64) float64 { return 0.05 * stablemath.Pow(1000, share-1) }),
		pairs("with weights", 4, even, "--weight-col", "x3"),
		pairs("on the globe", 2, func(share float64) float64 { return 2 * share }, "--metric", "geo"),
	}
}

// copperSpacing is the side of copper's cubic cell of four atoms, in angstroms.
const copperSpacing = 3.615

// copper returns a face-centred cubic crystal of so many cells a side, with normal noise on each coordinate.
func copper(cells int, noise float64) sdk.Points {
	r, atoms := harness.Seeded(), sdk.Points{Dim: 3}
	for cell := range cells * cells * cells {
		corner := [3]int{cell % cells, cell / cells % cells, cell / cells / cells}
		for _, site := range [][3]float64{{0, 0, 0}, {0, 0.5, 0.5}, {0.5, 0, 0.5}, {0.5, 0.5, 0}} {
			for axis, offset := range site {
				atoms.Coords = append(atoms.Coords, float64((float64(corner[axis])+offset)*copperSpacing)+float64(noise*r.NormFloat64()))
			}
		}
	}
	return atoms
}

// timeCopper times the whole of `geohost pairs` against freud's RDF alone, without Python's start. Both use every core.
func timeCopper(s *harness.Session) error {
	const (
		bins, radius = 100, 10
		// freud works in float32, so some pairs cross the edge of a bin.
		tolerance = 1e-4
		// The box must be over twice the radius.
		fewestCells = 6
	)
	harness.Heading("Pairs at 100 radii up to 10 Å in a periodic crystal of copper: s", "noise, Å", "atoms", "geohost", "freud's RDF", "lead")
	cells := max(int(math.Round(stablemath.Pow(float64(*harness.Rows)/4, 1.0/3))), fewestCells)
	side := strconv.FormatFloat(float64(cells)*copperSpacing, 'g', -1, 64)
	radii := radiiList(bins, func(share float64) float64 { return radius * share })
	ourPath, theirPath := filepath.Join(s.Dir, "out.npy"), filepath.Join(s.Dir, "freud.npy")
	for _, noise := range []float64{0, 0.1} {
		atoms := copper(cells, noise)
		in, err := s.Store("in.npy", atoms)
		if err != nil {
			return err
		}
		ours, err := s.TimeCommand(harness.Geohost("pairs", in, "--box", side, "-r", radii, "--exclude-self", "-o", ourPath)...)
		if err != nil {
			return err
		}
		theirs, err := s.Script("freud_rdf.py", in, side, strconv.Itoa(radius), strconv.Itoa(bins),
			strconv.Itoa(runtime.GOMAXPROCS(0)), theirPath, strconv.Itoa(*harness.Repeats))
		if err != nil {
			return err
		}
		theirPairs, err := s.Load(read.Options{Path: theirPath})
		if err != nil {
			return err
		}
		ourPairs, err := s.Load(read.Options{Path: ourPath, Cols: []string{"1"}})
		if err != nil {
			return err
		}
		// The first bins hold so few pairs that one is more than the tolerance.
		if err := harness.Agree("freud", theirPairs.Points.Coords[bins/2:], ourPairs.Points.Coords[bins/2:], tolerance); err != nil {
			return err
		}
		harness.Row(noise, atoms.Len(), ours, theirs, harness.Times(theirs/ours))
	}
	return nil
}
