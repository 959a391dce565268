package main

import (
	"bytes"
	"path/filepath"
	"slices"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// densitySuite measures densities against GUDHI and SciPy, on one thread.
func densitySuite(s *session) error {
	defer oneThread()()
	w := generated(synth.Uniform, *rows, 2)
	index, err := points.NewIndex(s.ctx, w.data)
	if err != nil {
		return err
	}
	dtm := density.Options{Measure: density.DTM, K: 1000}
	sketch, err := density.NewSketch(s.ctx, index, density.SketchOptions{Options: dtm})
	var file bytes.Buffer
	if err == nil {
		err = sdk.Save(s.ctx, sketch, &file)
	}
	if err != nil {
		return err
	}
	exactSum := func(f string) func() (sdk.Bounds, error) {
		return func() (sdk.Bounds, error) {
			queries := w.queries.Slice(0, min(sumQueries, w.queries.Len()))
			return density.Estimate(s.ctx, index, queries, density.Options{Measure: density.Sum, Expr: f, K: 1000})
		}
	}
	heading("Density, uniform 2-D: us a query", "", "geohost", "peer", "lead")
	for _, c := range []struct {
		label, peer string
		task        task
		eps         float64
		ask         func() (sdk.Bounds, error)
	}{
		{"dtm, k = 1000, exact", "gudhi", task{1000, 2000}, 0, func() (sdk.Bounds, error) { return density.Estimate(s.ctx, index, w.queries, dtm) }},
		{"its sketch", "gudhi", task{1000, 2000}, 0.1, func() (sdk.Bounds, error) { return sdk.Field(s.ctx, sketch, sdk.FieldRequest{Queries: w.queries}) }},
		{"log1p(x), k = 1000, exact", "scipy-log-sum", task{1000, 2000}, 0, exactSum("log1p(x)")},
		{"the same, as a longer expression", "scipy-log-sum", task{1000, 2000}, 0, exactSum("log1p(min(2*x, 10) / 2)")},
		{"log(1+x), k = 10000, eps = 0.1", "scipy-log-sum", task{10000, 200}, 0.1, func() (sdk.Bounds, error) {
			return density.Estimate(s.ctx, index, w.queries.Slice(0, *rows/10), density.Options{Measure: density.Sum, Expr: "log(1+x)", K: 10000, Eps: 0.1})
		}},
	} {
		theirs, err := pythonPeer(c.peer).run(s, w, []task{c.task})
		if err != nil {
			return err
		}
		var bounds sdk.Bounds
		seconds, err := fastest(func() (err error) {
			bounds, err = c.ask()
			return err
		})
		if err == nil {
			err = bracket(bounds, theirs.answers[0], c.eps)
		}
		if err != nil {
			return err
		}
		ours := seconds * 1e6 / float64(len(bounds.Value))
		row(c.label, ours, theirs.perQuery(0), times(theirs.perQuery(0)/ours))
	}
	row("the sketch, as % of the coordinates", float64(file.Len())/float64(8*len(w.data.Points.Coords))*100)

	return s.measureSumCommand()
}

// sumQueries is how many queries an exact sum is timed on: each lists all k neighbours.
const sumQueries = 50_000

// measureSumCommand times an exact sum from .npy to .npy, where every neighbour also passes between processes.
func (s *session) measureSumCommand() error {
	in, err := s.store("in.npy", synth.Uniform.Points(seeded(), min(sumQueries, *rows), 2))
	if err != nil {
		return err
	}
	ourFile, theirFile := filepath.Join(s.dir, "out.npy"), filepath.Join(s.dir, "scipy.npy")
	ours, err := s.timeCommand(geohost("density", in, "--f", "log1p(x)", "-k", "1000", "-o", ourFile)...)
	if err != nil {
		return err
	}
	theirs, err := s.timeCommand(*python, "bench/peers/scipy_log_sum.py", in, "1000", theirFile)
	if err != nil {
		return err
	}
	got, err := s.load(read.Options{Path: ourFile, Cols: []string{"1"}})
	if err != nil {
		return err
	}
	want, err := s.load(read.Options{Path: theirFile})
	if err != nil {
		return err
	}
	heading("The whole command, on all cores: seconds", "", "geohost", "SciPy script", "lead")
	row("density --f 'log1p(x)' -k 1000", ours, theirs, times(theirs/ours))
	return agree("the SciPy script", want.Points.Coords, got.Points.Coords, 1e-12)
}

// clusterSuite measures size-capped clusters on one thread.
func clusterSuite(s *session) error {
	defer oneThread()()
	w := generated(synth.Uniform, *rows, 2)
	cities, err := s.real("cities.csv", read.Options{})
	heading("Size-capped clusters", "data", "S", "centres / (n/S)", "time / the index's build")
	for _, w := range []*workload{&w, cities} {
		if err == nil && w != nil {
			err = s.measureClusters(*w)
		}
	}
	return err
}

func (s *session) measureClusters(w workload) error {
	var index *points.Index
	build, err := fastest(func() (err error) {
		index, err = points.NewIndex(s.ctx, w.data)
		return err
	})
	for _, size := range []float64{100, 1000} {
		if err != nil {
			return err
		}
		var found density.Clustering
		var seconds float64
		seconds, err = fastest(func() (err error) {
			found, err = density.Cluster(s.ctx, index, size)
			return err
		})
		slices.Sort(found.Centers)
		row(w.name, size, float64(len(slices.Compact(found.Centers)))*size/float64(w.data.Len()), times(seconds/build))
	}
	return err
}
