package suites

import (
	"bytes"
	"path/filepath"
	"slices"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// densitySuite measures densities against GUDHI and SciPy, on one thread.
func densitySuite(s *harness.Session) error {
	defer harness.OneThread()()
	w := harness.Generated(synth.Uniform, *harness.Rows, 2)
	index, err := points.NewIndex(s.Ctx, w.Data)
	if err != nil {
		return err
	}
	dtm := density.Options{Measure: density.DTM, K: 1000}
	sketch, err := density.NewSketch(s.Ctx, index, density.SketchOptions{Options: dtm})
	var file bytes.Buffer
	if err == nil {
		err = sdk.Save(s.Ctx, sketch, &file)
	}
	if err != nil {
		return err
	}
	exactSum := func(f string) func() (sdk.Bounds, error) {
		return func() (sdk.Bounds, error) {
			queries := w.Queries.Slice(0, min(sumQueries, w.Queries.Len()))
			return density.Estimate(s.Ctx, index, queries, density.Options{Measure: density.Sum, Expr: f, K: 1000})
		}
	}
	harness.Heading("Density, uniform 2-D: us a query", "", "geohost", "peer", "lead")
	for _, c := range []struct {
		label, peer string
		task        harness.Task
		eps         float64
		ask         func() (sdk.Bounds, error)
	}{
		{"dtm, k = 1000, exact", "gudhi", harness.Task{K: 1000, Queries: 2000}, 0, func() (sdk.Bounds, error) { return density.Estimate(s.Ctx, index, w.Queries, dtm) }},
		{"its sketch", "gudhi", harness.Task{K: 1000, Queries: 2000}, 0.1, func() (sdk.Bounds, error) { return sdk.Field(s.Ctx, sketch, sdk.FieldRequest{Queries: w.Queries}) }},
		{"log1p(x), k = 1000, exact", "scipy-log-sum", harness.Task{K: 1000, Queries: 2000}, 0, exactSum("log1p(x)")},
		{"the same, as a longer expression", "scipy-log-sum", harness.Task{K: 1000, Queries: 2000}, 0, exactSum("log1p(min(2*x, 10) / 2)")},
		{"log(1+x), k = 10000, eps = 0.1", "scipy-log-sum", harness.Task{K: 10000, Queries: 200}, 0.1, func() (sdk.Bounds, error) {
			return density.Estimate(s.Ctx, index, w.Queries.Slice(0, *harness.Rows/10), density.Options{Measure: density.Sum, Expr: "log(1+x)", K: 10000, Eps: 0.1})
		}},
	} {
		theirs, err := harness.PythonPeer(c.peer).Run(s, w, []harness.Task{c.task})
		if err != nil {
			return err
		}
		var bounds sdk.Bounds
		seconds, err := harness.Fastest(func() (err error) {
			bounds, err = c.ask()
			return err
		})
		if err == nil {
			err = harness.Bracket(bounds, theirs.Answers[0], c.eps)
		}
		if err != nil {
			return err
		}
		ours := seconds * 1e6 / float64(len(bounds.Value))
		harness.Row(c.label, ours, theirs.PerQuery(0), harness.Times(theirs.PerQuery(0)/ours))
	}
	harness.Row("the sketch, as % of the coordinates", float64(file.Len())/float64(8*len(w.Data.Points.Coords))*100)

	return measureSumCommand(s)
}

// sumQueries is how many queries an exact sum is timed on: each lists all k neighbours.
const sumQueries = 50_000

// measureSumCommand times an exact sum from .npy to .npy, where every neighbour also passes between processes.
func measureSumCommand(s *harness.Session) error {
	in, err := s.Store("in.npy", synth.Uniform.Points(harness.Seeded(), min(sumQueries, *harness.Rows), 2))
	if err != nil {
		return err
	}
	ourFile, theirFile := filepath.Join(s.Dir, "out.npy"), filepath.Join(s.Dir, "scipy.npy")
	ours, err := s.TimeCommand(harness.Geohost("density", in, "--f", "log1p(x)", "-k", "1000", "-o", ourFile)...)
	if err != nil {
		return err
	}
	theirs, err := s.TimeCommand(*harness.Python, "bench/peers/scipy_log_sum.py", in, "1000", theirFile)
	if err != nil {
		return err
	}
	got, err := s.Load(read.Options{Path: ourFile, Cols: []string{"1"}})
	if err != nil {
		return err
	}
	want, err := s.Load(read.Options{Path: theirFile})
	if err != nil {
		return err
	}
	harness.Heading("The whole command, on all cores: seconds", "", "geohost", "SciPy script", "lead")
	harness.Row("density --f 'log1p(x)' -k 1000", ours, theirs, harness.Times(theirs/ours))
	return harness.Agree("the SciPy script", want.Points.Coords, got.Points.Coords, 1e-12)
}

// clusterSuite measures size-capped clusters on one thread.
func clusterSuite(s *harness.Session) error {
	defer harness.OneThread()()
	w := harness.Generated(synth.Uniform, *harness.Rows, 2)
	cities, err := s.Real("cities.csv", read.Options{})
	harness.Heading("Size-capped clusters", "data", "S", "centres / (n/S)", "time / the index's build")
	for _, w := range []*harness.Workload{&w, cities} {
		if err == nil && w != nil {
			err = measureClusters(s, *w)
		}
	}
	return err
}

func measureClusters(s *harness.Session, w harness.Workload) error {
	var index *points.Index
	build, err := harness.Fastest(func() (err error) {
		index, err = points.NewIndex(s.Ctx, w.Data)
		return err
	})
	for _, size := range []float64{100, 1000} {
		if err != nil {
			return err
		}
		var found density.Clustering
		var seconds float64
		seconds, err = harness.Fastest(func() (err error) {
			found, err = density.Cluster(s.Ctx, index, size)
			return err
		})
		slices.Sort(found.Centers)
		harness.Row(w.Name, size, float64(len(slices.Compact(found.Centers)))*size/float64(w.Data.Len()), harness.Times(seconds/build))
	}
	return err
}
