package suites

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// sketchEps is the error of the sketches whose size and speed are measured.
const sketchEps = 0.1

// sketchCase is a row of the suite sketch.
type sketchCase struct {
	name string
	// load returns nil if the data is absent.
	load    func() (*harness.Workload, error)
	k       []float64
	witness bool
}

func sketchCases(s *harness.Session) []sketchCase {
	drawn := func(shape synth.Shape, n, dim int, changes ...func(*sdk.Dataset)) func() (*harness.Workload, error) {
		return func() (*harness.Workload, error) {
			w := harness.Generated(shape, n, dim)
			w.Queries = w.Queries.Slice(0, min(n, *harness.Rows))
			for _, change := range changes {
				change(&w.Data)
			}
			return &w, nil
		}
	}
	file := func(name string) func() (*harness.Workload, error) {
		return func() (*harness.Workload, error) { return s.Real(name, read.Options{Metric: "euclidean"}) }
	}
	weigh := func(data *sdk.Dataset) { data.Weights = harness.ExponentialWeights(harness.Seeded(), data.Len()) }
	toBalls := func(data *sdk.Dataset) { *data = synth.DisjointBalls(harness.Seeded(), data.Len(), 2) }
	n, thousand := *harness.Rows, []float64{1000}
	return []sketchCase{
		{"2d", drawn(synth.Uniform, n, 2), thousand, false},
		{"2d-witness", drawn(synth.Uniform, n, 2), thousand, true},
		{"2d-tenfold", drawn(synth.Uniform, 10*n, 2), []float64{10000}, false},
		{"2d-ranks", drawn(synth.Uniform, n, 2), []float64{1000, 3000, 10000}, false},
		{"2d-weighted", drawn(synth.Uniform, n, 2, weigh), thousand, false},
		{"2d-balls", drawn(synth.Uniform, n, 2, toBalls), thousand, false},
		{"2d-manhattan", drawn(synth.Uniform.In(sdk.Manhattan), n, 2), thousand, false},
		{"2d-periodic", drawn(synth.Uniform.In(sdk.Euclidean, 1), n, 2), thousand, false},
		{"globe", drawn(synth.Globe, n, 2), thousand, false},
		{"3d-tenth", drawn(synth.Uniform, n/10, 3), thousand, false},
		{"3d-tenth-witness", drawn(synth.Uniform, n/10, 3), thousand, true},
		{"3d", drawn(synth.Uniform, n, 3), thousand, false},
		{"building", file("building.xyz"), thousand, false},
		{"cities", file("cities.csv"), []float64{10000}, false},
	}
}

// sketchSuite measures sketches, built on all cores and queried on one, and the opening of a saved index.
func sketchSuite(s *harness.Session) error {
	harness.Heading("Sketches, eps = 0.1, with the build's own estimates in brackets",
		"data", "rows", "k", "bytes", "% of the coordinates", "cells", "MB", "build, s", "us a query", "the index, exact")
	for i, c := range sketchCases(s) {
		if !harness.Chosen(c.name) {
			continue
		}
		w, err := c.load()
		if err != nil {
			return err
		}
		if w == nil {
			continue
		}
		build, query, err := measureSketch(s, c, *w)
		if err == nil && i == 0 && harness.Chosen("scipy") {
			err = sketchOverSciPy(s, *w, int(c.k[0]), build, query)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	if !harness.Chosen("saved-index") {
		return nil
	}
	return savedIndex(s, synth.Uniform.Points(harness.Seeded(), 10**harness.Rows, 2))
}

// measureSketch prints a row, and returns the build's seconds and a query's microseconds.
func measureSketch(s *harness.Session, c sketchCase, w harness.Workload) (build, query float64, err error) {
	b, err := buildSketch(s, w.Data, sketchSpec{k: c.k, eps: sketchEps, witness: c.witness})
	if err != nil {
		return 0, 0, err
	}
	cells := 0
	err = sdk.StreamCells(s.Ctx, b.sketch, func(batch sdk.CellBatch) error {
		cells += batch.Min.Len()
		return nil
	})
	if err != nil {
		return 0, 0, err
	}
	defer harness.OneThread()()
	query, bounds, err := s.TimeRanks(b.sketch, w.Queries, c.k, sketchEps)
	if err != nil {
		return 0, 0, err
	}
	slow, exact, err := s.TimeRanks(b.index, w.Queries.Slice(0, w.Queries.Len()/10), c.k, 0)
	if err := cmp.Or(err, harness.Bracket(bounds, exact.Value, sketchEps)); err != nil {
		return 0, 0, err
	}
	harness.Row(c.name, w.Data.Len(), strings.Trim(fmt.Sprint(c.k), "[]"), len(b.saved), b.share,
		besideEstimate(float64(cells), b.estimate.cells), besideEstimate(float64(len(b.saved))/1e6, b.estimate.megabytes),
		besideEstimate(b.seconds, b.estimate.seconds), query, slow)
	return b.seconds, query, nil
}

// besideEstimate writes a measured figure, and then its estimate and how many times the figure that is.
func besideEstimate(measured, estimate float64) string {
	if estimate == 0 {
		return harness.Figures(measured) + " (no estimate)"
	}
	return fmt.Sprintf("%s (%s, %sx)", harness.Figures(measured), harness.Figures(estimate), harness.Figures(estimate/measured))
}

// sketchOverSciPy prints how many builds of a sketch, and how many of its answers, fit in SciPy's time for the queries.
func sketchOverSciPy(s *harness.Session, w harness.Workload, k int, build, query float64) error {
	scipy, err := harness.PythonPeer("scipy").Run(s, w, []harness.Task{{K: k, Queries: min(2000, w.Queries.Len())}})
	if err != nil {
		return err
	}
	micros := scipy.PerQuery(0)
	harness.Row("SciPy's time for the queries, over that", "", "", "", "", "", "",
		harness.Times(micros*float64(w.Queries.Len())/1e6/build), harness.Times(micros/query), "")
	return nil
}
