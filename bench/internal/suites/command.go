package suites

import (
	"path/filepath"
	"strconv"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
)

// commandSuite times `geohost kth`, from .npy to .npy on all cores, against a script that does the same with SciPy.
func commandSuite(s *harness.Session) error {
	harness.Heading("The whole command, uniform 2-D, every row queried",
		"rows", "k", "geohost, s", "SciPy script, s", "lead", "over the smaller set", "peak MB", "4 x coordinates + 150 MB")
	small := map[int]float64{}
	for _, n := range []int{*harness.Rows, 10 * *harness.Rows} {
		data := synth.Uniform.Points(harness.Seeded(), n, 2)
		in, err := s.Store("in.npy", data)
		if err != nil {
			return err
		}
		for _, k := range []int{1, 1000} {
			out := filepath.Join(s.Dir, "out.npy")
			command := harness.Geohost("kth", in, "-k", strconv.Itoa(k), "-o", out)
			ours, err := s.TimeCommand(command...)
			if err != nil {
				return err
			}
			peak, err := s.PeakBytes(command...)
			if err != nil {
				return err
			}
			cells := []any{n, k, ours, "", "", harness.Times(ours / small[k]), peak / 1e6, float64(4*8*len(data.Coords))/1e6 + 150}
			if n == *harness.Rows {
				theirs, err := scipyScript(s, in, k, out)
				if err != nil {
					return err
				}
				small[k], cells[3], cells[4], cells[5] = ours, theirs, harness.Times(theirs/ours), ""
			}
			harness.Row(cells...)
		}
	}
	return nil
}

// scipyScript times the script, and checks its answers against geohost's output. At large k
// it queries a share of the rows, and the time of the rest is added in proportion.
func scipyScript(s *harness.Session, in string, k int, ours string) (float64, error) {
	out := filepath.Join(s.Dir, "scipy.npy")
	var skipped float64
	seconds, err := harness.Fastest(func() (err error) {
		skipped, err = s.Script("scipy_kth.py", in, strconv.Itoa(k), out, strconv.Itoa(max(k/40, 1)))
		return err
	})
	if err != nil {
		return 0, err
	}
	theirs, err := s.Load(read.Options{Path: out})
	if err != nil {
		return 0, err
	}
	distances, err := s.Load(read.Options{Path: ours, Cols: []string{"2"}})
	if err != nil {
		return 0, err
	}
	return seconds + skipped, harness.Agree("the SciPy script", harness.Column(theirs.Points, 0), distances.Points.Coords, 1e-12)
}
