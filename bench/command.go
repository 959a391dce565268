package main

import (
	"path/filepath"
	"strconv"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
)

// commandSuite times `geohost kth`, from .npy to .npy on all cores, against a script that does the same with SciPy.
func commandSuite(s *session) error {
	heading("The whole command, uniform 2-D, every row queried",
		"rows", "k", "geohost, s", "SciPy script, s", "lead", "over the smaller set", "peak MB", "4 x coordinates + 150 MB")
	small := map[int]float64{}
	for _, n := range []int{*rows, 10 * *rows} {
		data := synth.Uniform.Points(seeded(), n, 2)
		in, err := s.store("in.npy", data)
		if err != nil {
			return err
		}
		for _, k := range []int{1, 1000} {
			out := filepath.Join(s.dir, "out.npy")
			command := geohost("kth", in, "-k", strconv.Itoa(k), "-o", out)
			ours, err := s.timeCommand(command...)
			if err != nil {
				return err
			}
			peak, err := s.peakBytes(command...)
			if err != nil {
				return err
			}
			cells := []any{n, k, ours, "", "", times(ours / small[k]), peak / 1e6, float64(4*8*len(data.Coords))/1e6 + 150}
			if n == *rows {
				theirs, err := s.scipyScript(in, k, out)
				if err != nil {
					return err
				}
				small[k], cells[3], cells[4], cells[5] = ours, theirs, times(theirs/ours), ""
			}
			row(cells...)
		}
	}
	return nil
}

// scipyScript times the script, and checks its answers against geohost's output. At large k
// it queries a share of the rows, and the time of the rest is added in proportion.
func (s *session) scipyScript(in string, k int, ours string) (float64, error) {
	out := filepath.Join(s.dir, "scipy.npy")
	var skipped float64
	seconds, err := fastest(func() (err error) {
		skipped, err = s.script("scipy_kth.py", in, strconv.Itoa(k), out, strconv.Itoa(max(k/40, 1)))
		return err
	})
	if err != nil {
		return 0, err
	}
	theirs, err := s.load(read.Options{Path: out})
	if err != nil {
		return 0, err
	}
	distances, err := s.load(read.Options{Path: ours, Cols: []string{"2"}})
	if err != nil {
		return 0, err
	}
	return seconds + skipped, agree("the SciPy script", column(theirs.Points, 0), distances.Points.Coords, 1e-12)
}
