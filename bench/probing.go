package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// probingSuite measures kcenter and hull as whole commands.
func probingSuite(s *session) error {
	cities, citiesErr := s.real("cities.csv", read.Options{Metric: "euclidean"})
	building, buildingErr := s.real("building.xyz", read.Options{})
	digits, digitsErr := s.real("digits.csv", read.Options{Drop: []string{"label"}})
	if err := errors.Join(citiesErr, buildingErr, digitsErr); err != nil {
		return err
	}
	heading("Probes to prove the radius of 100 exact centres", "data", "probes", "centres")
	for _, w := range slices.DeleteFunc([]*workload{cities, building}, func(w *workload) bool { return w == nil }) {
		_, exact, err := s.table(w.data.Points, "kcenter", "-k", "100")
		if err != nil {
			return err
		}
		_, probed, err := s.table(w.data.Points, "kcenter", "-k", "1000", "--probe", "--radius", fmt.Sprint(exact.At(99)[2]))
		if err != nil {
			return err
		}
		row(w.name, probed.At(probed.Len() - 1)[3], probed.Len())
	}

	heading("Against NumPy and SciPy: s", "task", "geohost", "peer", "lead", "probes a query")
	const centres, timed = 10000, 50
	ours, table, err := s.table(synth.Uniform.Points(seeded(), *rows, 3), "kcenter", "-k", strconv.Itoa(centres))
	if err != nil {
		return err
	}
	_, loop, radii, err := s.probingPeer("farthest", "in.npy", timed)
	if err := cmp.Or(err, agree("the NumPy loop", radii, column(table, 2), 1e-12)); err != nil {
		return err
	}
	row("10,000 exact centres", ours, loop*centres/timed, times(loop*centres/timed/ours))
	if building != nil {
		err = s.measureHull(*building, 100_000, "facets", 100_000)
	}
	if digits != nil && err == nil {
		err = s.measureHull(*digits, 400, "linprog", 20)
	}
	return err
}

// table runs a command on points, and returns its seconds and its results.
func (s *session) table(points sdk.Points, args ...string) (float64, sdk.Points, error) {
	in, err := s.store("in.npy", points)
	if err != nil {
		return 0, sdk.Points{}, err
	}
	out := filepath.Join(s.dir, "out.npy")
	seconds, err := s.timeCommand(geohost(append(args, in, "-o", out)...)...)
	if err != nil {
		return 0, sdk.Points{}, err
	}
	results, err := s.load(read.Options{Path: out})
	return seconds, results.Points, err
}

// probingPeer returns the seconds of the whole script and of its answers alone, and those answers.
func (s *session) probingPeer(task, queries string, count int) (whole, answering float64, answers []float64, err error) {
	out := filepath.Join(s.dir, "peer.npy")
	whole, err = fastest(func() (err error) {
		answering, err = s.script("probing.py", task, filepath.Join(s.dir, "in.npy"), filepath.Join(s.dir, queries), strconv.Itoa(count), out)
		return err
	})
	if err != nil {
		return 0, 0, nil, err
	}
	results, err := s.load(read.Options{Path: out})
	return whole, answering, results.Points.Coords, err
}

// measureHull asks about points on lines through two rows: between them, and up to half as far beyond.
func (s *session) measureHull(w workload, n int, peer string, timed int) error {
	queries, r := sdk.Points{Dim: w.data.Points.Dim}, seeded()
	for range n {
		from, to, share := w.data.Points.At(r.IntN(w.data.Len())), w.data.Points.At(r.IntN(w.data.Len())), 2*r.Float64()-0.5
		for axis, x := range from {
			queries.Coords = append(queries.Coords, x+share*(to[axis]-x))
		}
	}
	path, err := s.store("queries.npy", queries)
	if err != nil {
		return err
	}
	ours, table, err := s.table(w.data.Points, "hull", "--eps", "0.001", "--queries", path)
	if err != nil {
		return err
	}
	whole, answering, inside, err := s.probingPeer(peer, "queries.npy", timed)
	for i, theirs := range inside {
		// Just outside the hull, either verdict is right.
		if answer := table.At(i); theirs > answer[1] {
			return fmt.Errorf("query %d: %s has it inside, and geohost outside", i, peer)
		}
	}
	probes, theirs := 0.0, whole+answering*float64(n/timed-1)
	for _, count := range column(table, 4) {
		probes += count / float64(n)
	}
	row(fmt.Sprintf("hull, %s, %d queries, against %s", w.name, n, peer), ours, theirs, times(theirs/ours), probes)
	return err
}
