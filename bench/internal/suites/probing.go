package suites

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// probingSuite measures kcenter and hull as whole commands.
func probingSuite(s *harness.Session) error {
	cities, citiesErr := s.Real("cities.csv", read.Options{Metric: "euclidean"})
	building, buildingErr := s.Real("building.xyz", read.Options{})
	digits, digitsErr := s.Real("digits.csv", read.Options{Drop: []string{"label"}})
	if err := errors.Join(citiesErr, buildingErr, digitsErr); err != nil {
		return err
	}
	harness.Heading("Probes to prove the radius of 100 exact centres", "data", "probes", "centres")
	for _, w := range slices.DeleteFunc([]*harness.Workload{cities, building}, func(w *harness.Workload) bool { return w == nil }) {
		_, exact, err := table(s, w.Data.Points, "kcenter", "-k", "100")
		if err != nil {
			return err
		}
		_, probed, err := table(s, w.Data.Points, "kcenter", "-k", "1000", "--probe", "--radius", fmt.Sprint(exact.At(99)[2]))
		if err != nil {
			return err
		}
		harness.Row(w.Name, probed.At(probed.Len() - 1)[3], probed.Len())
	}

	harness.Heading("Against NumPy and SciPy: s", "task", "geohost", "peer", "lead", "probes a query")
	const centres, timed = 10000, 50
	ours, table, err := table(s, synth.Uniform.Points(harness.Seeded(), *harness.Rows, 3), "kcenter", "-k", strconv.Itoa(centres))
	if err != nil {
		return err
	}
	_, loop, radii, err := probingPeer(s, "farthest", "in.npy", timed)
	if err := cmp.Or(err, harness.Agree("the NumPy loop", radii, harness.Column(table, 2), 1e-12)); err != nil {
		return err
	}
	harness.Row("10,000 exact centres", ours, loop*centres/timed, harness.Times(loop*centres/timed/ours))
	if building != nil {
		err = measureHull(s, *building, 100_000, "facets", 100_000)
	}
	if digits != nil && err == nil {
		err = measureHull(s, *digits, 400, "linprog", 20)
	}
	return err
}

// table runs a command on points, and returns its seconds and its results.
func table(s *harness.Session, points sdk.Points, args ...string) (float64, sdk.Points, error) {
	in, err := s.Store("in.npy", points)
	if err != nil {
		return 0, sdk.Points{}, err
	}
	out := filepath.Join(s.Dir, "out.npy")
	seconds, err := s.TimeCommand(harness.Geohost(append(args, in, "-o", out)...)...)
	if err != nil {
		return 0, sdk.Points{}, err
	}
	results, err := s.Load(read.Options{Path: out})
	return seconds, results.Points, err
}

// probingPeer returns the seconds of the whole script and of its answers alone, and those answers.
func probingPeer(s *harness.Session, task, queries string, count int) (whole, answering float64, answers []float64, err error) {
	out := filepath.Join(s.Dir, "peer.npy")
	whole, err = harness.Fastest(func() (err error) {
		answering, err = s.Script("probing.py", task, filepath.Join(s.Dir, "in.npy"), filepath.Join(s.Dir, queries), strconv.Itoa(count), out)
		return err
	})
	if err != nil {
		return 0, 0, nil, err
	}
	results, err := s.Load(read.Options{Path: out})
	return whole, answering, results.Points.Coords, err
}

// measureHull asks about points on lines through two rows: between them, and up to half as far beyond.
func measureHull(s *harness.Session, w harness.Workload, n int, peer string, timed int) error {
	queries, r := sdk.Points{Dim: w.Data.Points.Dim}, harness.Seeded()
	for range n {
		from, to, share := w.Data.Points.At(r.IntN(w.Data.Len())), w.Data.Points.At(r.IntN(w.Data.Len())), 2*r.Float64()-0.5
		for axis, x := range from {
			queries.Coords = append(queries.Coords, x+share*(to[axis]-x))
		}
	}
	path, err := s.Store("queries.npy", queries)
	if err != nil {
		return err
	}
	ours, table, err := table(s, w.Data.Points, "hull", "--eps", "0.001", "--queries", path)
	if err != nil {
		return err
	}
	whole, answering, inside, err := probingPeer(s, peer, "queries.npy", timed)
	for i, theirs := range inside {
		// Just outside the hull, either verdict is right.
		if answer := table.At(i); theirs > answer[1] {
			return fmt.Errorf("query %d: %s has it inside, and geohost outside", i, peer)
		}
	}
	probes, theirs := 0.0, whole+answering*float64(n/timed-1)
	for _, count := range harness.Column(table, 4) {
		probes += count / float64(n)
	}
	harness.Row(fmt.Sprintf("hull, %s, %d queries, against %s", w.Name, n, peer), ours, theirs, harness.Times(theirs/ours), probes)
	return err
}
