package suites

import (
	"path/filepath"
	"strconv"
	"strings"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/synth"
)

// pairsSuite times the whole of `geohost pairs` against SciPy's tree and count_neighbors alone, without Python's start.
func pairsSuite(s *harness.Session) error {
	n := *harness.Rows / 10
	harness.Heading("Pairs at ten radii from 0.005 to 0.1, uniform in a periodic unit cube",
		"rows", "radii", "geohost, s", "on one thread, s", "count_neighbors, s", "lead", "on one thread")
	in, err := s.Store("in.npy", synth.Uniform.Points(harness.Seeded(), n, 3))
	if err != nil {
		return err
	}
	const least, most, steps = 0.005, 0.1, 9
	for _, spacing := range []struct {
		name   string
		radius func(share float64) float64
	}{
		{"evenly spaced", func(share float64) float64 { return least + float64(share*(most-least)) }},
		{"in even ratios", func(share float64) float64 { return least * stablemath.Pow(most/least, share) }},
	} {
		var texts []string
		for i := range steps + 1 {
			texts = append(texts, strconv.FormatFloat(spacing.radius(float64(i)/steps), 'g', 6, 64))
		}
		radii, out := strings.Join(texts, ","), filepath.Join(s.Dir, "out.npy")
		command := harness.Geohost("pairs", in, "--box", "1", "-r", radii, "-o", out)
		ours, err := s.TimeCommand(command...)
		if err != nil {
			return err
		}
		alone, err := s.TimeCommand(append(command, "--threads", "1")...)
		if err != nil {
			return err
		}
		theirs, err := scipyPairs(s, in, radii, out)
		if err != nil {
			return err
		}
		harness.Row(n, spacing.name, ours, alone, theirs, harness.Times(theirs/ours), harness.Times(theirs/alone))
	}
	return nil
}

// scipyPairs returns SciPy's seconds, and wants its counts to be exactly those of geohost's output.
func scipyPairs(s *harness.Session, in, radii, ours string) (float64, error) {
	out := filepath.Join(s.Dir, "scipy.npy")
	seconds, err := s.Script("scipy_pairs.py", in, radii, out, strconv.Itoa(*harness.Repeats))
	if err != nil {
		return 0, err
	}
	theirs, err := s.Load(read.Options{Path: out})
	if err != nil {
		return 0, err
	}
	pairs, err := s.Load(read.Options{Path: ours, Cols: []string{"1"}})
	if err != nil {
		return 0, err
	}
	return seconds, harness.Agree("count_neighbors", theirs.Points.Coords, pairs.Points.Coords, 0)
}
