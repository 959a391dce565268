package suites

import (
	"fmt"
	"math"
	"path/filepath"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// dbscanSuite times the whole of `geohost dbscan`, where pairs are too many to list and where they are few.
func dbscanSuite(s *harness.Session) error {
	if err := dbscanClumps(s); err != nil {
		return err
	}
	harness.Heading("DBSCAN, uniform, about 20 rows in each ball: the whole command, against scikit-learn's fit alone",
		"rows", "dimensions", "k", "geohost, s", "on one thread, s", "scikit-learn, s", "lead")
	const inBall = 20
	for _, c := range []struct {
		dim, k   int
		unitBall float64
	}{{2, 10, math.Pi}, {2, 20, math.Pi}, {3, 10, 4 * math.Pi / 3}} {
		in, err := s.Store("in.npy", synth.Uniform.Points(harness.Seeded(), *harness.Rows, c.dim))
		if err != nil {
			return err
		}
		radius := fmt.Sprint(stablemath.Pow(inBall/(c.unitBall*float64(*harness.Rows)), 1/float64(c.dim)))
		k, out := fmt.Sprint(c.k), filepath.Join(s.Dir, "out.npy")
		command := harness.Geohost("dbscan", in, "-r", radius, "-k", k, "-o", out)
		ours, err := s.TimeCommand(command...)
		if err != nil {
			return err
		}
		alone, err := s.TimeCommand(append(command, "--threads", "1")...)
		if err != nil {
			return err
		}
		theirs, err := sklearnDBSCAN(s, in, radius, k, out)
		if err != nil {
			return err
		}
		harness.Row(*harness.Rows, c.dim, c.k, ours, alone, theirs, harness.Times(theirs/ours))
	}
	return nil
}

// sklearnDBSCAN returns scikit-learn's seconds, and wants its core rows, their clusters and its noise to be those
// of geohost's output. A border row between two clusters may go to either.
func sklearnDBSCAN(s *harness.Session, in, radius, k, ours string) (float64, error) {
	out := filepath.Join(s.Dir, "sklearn.npy")
	seconds, err := s.Script("sklearn_dbscan.py", in, radius, k, out)
	if err != nil {
		return 0, err
	}
	theirs, err := s.Load(read.Options{Path: out})
	if err != nil {
		return 0, err
	}
	labels, err := s.Load(read.Options{Path: ours, Cols: []string{"1", "2"}})
	if err != nil {
		return 0, err
	}
	for _, table := range []sdk.Points{theirs.Points, labels.Points} {
		for i := range table.Len() {
			if label := table.At(i); label[1] == 0 {
				label[0] = min(label[0], 0)
			}
		}
	}
	return seconds, harness.Agree("scikit-learn", theirs.Points.Coords, labels.Points.Coords, 0)
}

// dbscanClumps holds DBSCAN against `count` on Gaussian clumps of width 15, far apart, at a radius of 40.
func dbscanClumps(s *harness.Session) error {
	const clumps, width, spacing, radius = 12, 15, 1000, "40"
	r, n := harness.Seeded(), *harness.Rows*18/100
	points := sdk.Points{Dim: 2}
	for i := range n {
		x, y := float64(width*r.NormFloat64()), float64(width*r.NormFloat64())
		points.Coords = append(points.Coords, x+float64(i%clumps%4*spacing), y+float64(i%clumps/4*spacing))
	}
	in, err := s.Store("in.npy", points)
	if err != nil {
		return err
	}
	out := filepath.Join(s.Dir, "out.npy")
	counting, err := s.TimeCommand(harness.Geohost("count", in, "-r", radius, "-o", out)...)
	if err != nil {
		return err
	}
	counts, err := s.Load(read.Options{Path: out, Cols: []string{"1"}})
	if err != nil {
		return err
	}
	pairs := 0.0
	for _, count := range counts.Points.Coords {
		pairs += count
	}
	harness.Heading("DBSCAN, twelve tight clumps: the whole command", "rows", "pairs within r, billions", "k", "dbscan, s", "count, s", "over count", "peak MB")
	for _, k := range []int{10, n / clumps / 2} {
		command := harness.Geohost("dbscan", in, "-r", radius, "-k", fmt.Sprint(k), "-o", out)
		ours, err := s.TimeCommand(command...)
		if err != nil {
			return err
		}
		peak, err := s.PeakBytes(command...)
		if err != nil {
			return err
		}
		labels, err := s.Load(read.Options{Path: out, Cols: []string{"1", "2"}})
		if err != nil {
			return err
		}
		if err := checkClumps(labels.Points, counts.Points.Coords, float64(k), clumps); err != nil {
			return err
		}
		harness.Row(n, pairs/1e9, k, ours, counting, harness.Times(ours/counting), peak/1e6)
	}
	return nil
}

// checkClumps wants the core rows to be those that count k, and the clusters to be the clumps, which rows take in turn.
func checkClumps(labels sdk.Points, counts []float64, k float64, clumps int) error {
	clumpOf := map[float64]int{}
	for i, count := range counts {
		cluster, core := labels.At(i)[0], labels.At(i)[1] == 1
		if clump, seen := clumpOf[cluster]; core != (count >= k) || core && cluster < 0 || seen && clump != i%clumps {
			return fmt.Errorf("row %d, of clump %d, has %v neighbours, but its cluster is %v and core is %v", i, i%clumps, count, cluster, core)
		}
		if cluster >= 0 {
			clumpOf[cluster] = i % clumps
		}
	}
	if len(clumpOf) != clumps {
		return fmt.Errorf("%d clumps gave %d clusters", clumps, len(clumpOf))
	}
	return nil
}
