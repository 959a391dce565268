package main

import (
	"bytes"
	"cmp"
	"path/filepath"
	"time"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

type sketchCase struct {
	workload
	k       int
	witness bool
}

// sketchSuite measures sketches at eps = 0.1 on one thread, and the opening of a saved index.
func sketchSuite(s *session) error {
	plane := generated(synth.Uniform, *rows, 2)
	scipy, err := pythonPeer("scipy").run(s, plane, []task{{1000, 2000}})
	if err != nil {
		return err
	}
	weighted, disjoint, large := plane, plane, generated(synth.Uniform, 10**rows, 2)
	weighted.name, disjoint.name, disjoint.data = "weighted 2-D", "balls 2-D", synth.DisjointBalls(seeded(), *rows, 2)
	large.name, large.queries = "ten times as many", plane.queries
	for r := seeded(); len(weighted.data.Weights) < *rows; {
		weighted.data.Weights = append(weighted.data.Weights, r.ExpFloat64())
	}
	cases := []sketchCase{
		{plane, 1000, false}, {large, 10000, false}, {plane, 1000, true}, {weighted, 1000, false}, {disjoint, 1000, false},
		{generated(synth.Globe, *rows, 2), 1000, false}, {generated(synth.Uniform, *rows/10, 3), 1000, false},
	}
	if cities, err := s.real("cities.csv", read.Options{Metric: "euclidean"}); err != nil {
		return err
	} else if cities != nil {
		cases = append(cases, sketchCase{*cities, 10000, false})
	}
	heading("Sketches", "data", "k", "witness", "bytes", "% of the coordinates", "build, s", "us a query", "the index, exact")
	for i, c := range cases {
		build, query, err := s.measureSketch(c)
		if err != nil {
			return err
		}
		if i == 0 {
			row("SciPy's time for the queries, over that", "", "", "", "", times(scipy.perQuery(0)*float64(*rows)/1e6/build), times(scipy.perQuery(0)/query))
		}
	}
	return s.savedIndex(large.data.Points)
}

// straysSuite builds a 3-D sketch with and without a few rows that hold a marker for missing values.
func straysSuite(s *session) error {
	cases := []struct {
		name  string
		rows  int
		value float64
	}{{"none", 0, 0}, {"five at -9999", 5, -9999}, {"three at 3.4e38", 3, 3.4e38}}
	heading("Stray rows in a 3-D sketch, k = n/100, eps = 0.2: build, s", "rows", "strays", "build", "over none")
	for _, n := range []int{*rows / 10, *rows} {
		clean := 0.0
		for _, c := range cases {
			w := generated(synth.Uniform, n, 3)
			for i := range 3 * c.rows {
				w.data.Points.Coords[i] = c.value
			}
			build, err := s.timeCheckedBuild(w, max(n/100, 10), 0.2)
			if err != nil {
				return err
			}
			clean = cmp.Or(clean, build)
			row(n, c.name, build, build/clean)
		}
	}
	return nil
}

// timeCheckedBuild times the build of a sketch, and holds some of its answers against the index.
func (s *session) timeCheckedBuild(w workload, k int, eps float64) (seconds float64, err error) {
	defer oneThread()()
	index, err := points.NewIndex(s.ctx, w.data)
	if err != nil {
		return 0, err
	}
	began := time.Now()
	sketch, err := points.NewSketch(s.ctx, index, points.SketchOptions{K: []float64{float64(k)}, Eps: eps})
	if err != nil {
		return 0, err
	}
	seconds = time.Since(began).Seconds()
	req := sdk.KthRequest{Queries: w.queries.Slice(0, min(w.queries.Len(), 1000)), K: sdk.Ranks(float64(k))}
	exact, err := index.Kth(s.ctx, req)
	if err != nil {
		return 0, err
	}
	req.Eps = eps
	res, err := sketch.Kth(s.ctx, req)
	if err != nil {
		return 0, err
	}
	return seconds, bracket(res.Bounds, exact.Value, eps)
}

func (s *session) measureSketch(c sketchCase) (build, query float64, err error) {
	defer oneThread()()
	var index sdk.Oracle
	index, err = points.NewIndex(s.ctx, c.data)
	if c.data.Radii != nil {
		index, err = balls.NewIndex(s.ctx, c.data)
	}
	if err != nil {
		return 0, 0, err
	}
	began := time.Now()
	sketch, err := points.NewSketch(s.ctx, index, points.SketchOptions{K: []float64{float64(c.k)}, Witness: c.witness})
	build = time.Since(began).Seconds()
	var file bytes.Buffer
	if err == nil {
		err = sdk.Save(s.ctx, sketch, &file)
	}
	if err != nil {
		return 0, 0, err
	}
	query, bounds, err := s.timeKth(sketch, c.queries, c.k, 0.1)
	if err != nil {
		return 0, 0, err
	}
	slow, exact, err := s.timeKth(index, c.queries.Slice(0, c.queries.Len()/10), c.k, 0)
	if err != nil {
		return 0, 0, err
	}
	row(c.name, c.k, c.witness, file.Len(), float64(file.Len())/float64(8*len(c.data.Points.Coords))*100, build, query, slow)
	return build, query, bracket(bounds, exact.Value, 0.1)
}

func (s *session) savedIndex(data sdk.Points) error {
	in, err := s.store("in.npy", data)
	if err != nil {
		return err
	}
	file := filepath.Join(s.dir, "index.geo")
	build, err := s.timeCommand(geohost("build", in, "-o", file)...)
	if err != nil {
		return err
	}
	first, err := s.timeCommand(geohost("kth", file, "-k", "1000", "--at", "0.5,0.5")...)
	heading("A saved index, whole commands: s", "rows", "build", "first query", "share")
	row(data.Len(), build, first, first/build)
	return err
}
