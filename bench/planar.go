package main

import (
	"errors"
	"math"
	"time"

	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// planarSuite lists the ten nearest of a ring from near its centre, and of uniform points, on one thread.
func planarSuite(s *session) error {
	defer oneThread()()
	peers, err := s.installed(treePeers...)
	if err != nil {
		return err
	}
	heading("points.planar, k = 10", "data", "rows", "build, s", "bytes a row", "candidates", "us a query", "points.index", "fastest peer", "its time", "lead")
	for _, w := range []workload{ring(*rows / 10), ring(*rows), generated(synth.Uniform, *rows, 2)} {
		before, began := liveBytes(), time.Now()
		oracle, err := points.NewPlanar(s.ctx, w.data, 0)
		build, bytes := time.Since(began).Seconds(), (liveBytes()-before)/float64(w.data.Len())
		index, indexErr := points.NewIndex(s.ctx, w.data)
		if err := errors.Join(err, indexErr); err != nil {
			return err
		}
		asked, slow := 0.0, 100
		list := func(o sdk.Oracle, n int) (micros float64, tenth []float64, err error) {
			seconds, err := fastest(func() error {
				tenth, asked = tenth[:0], asked+float64(n)
				listed := 0
				return sdk.Neighbors(s.ctx, o, sdk.NeighborsRequest{Queries: w.queries.Slice(0, n), K: sdk.Values{10}}, func(l sdk.Listing) error {
					for _, distance := range l.Distances {
						listed++
						if listed%10 == 0 {
							tenth = append(tenth, distance)
						}
					}
					return nil
				})
			})
			return seconds * 1e6 / float64(n), tenth, err
		}
		ours, answers, err := list(oracle, w.queries.Len())
		candidates := float64(oracle.(interface{ Examined() int64 }).Examined()) / asked
		if w.name != "ring" {
			slow = w.queries.Len()
		}
		tree, treeAnswers, treeErr := list(index, slow)
		if err := errors.Join(err, treeErr, agree("points.index", treeAnswers, answers, 0)); err != nil {
			return err
		}
		best := lead{ours: ours}
		for _, p := range peers {
			t, err := p.run(s, w, []task{{10, min(slow, *rows/10)}})
			if err == nil {
				err = agree(p.name, t.answers[0], answers, 1e-12)
			}
			if err != nil {
				return err
			}
			best.consider(p.name, t.perQuery(0))
		}
		row(w.name, w.data.Len(), build, bytes, candidates, ours, tree, best.peer, best.theirs, best.ratio())
	}
	return nil
}

// ring is points of the unit circle, with queries within 0.001 of its centre.
func ring(n int) workload {
	w, r := generated(synth.Sphere, n, 2), seeded()
	w.name, w.queries.Points = "ring", synth.Sphere.Points(r, *rows/10, 2)
	for i := range w.queries.Len() {
		at, scale := w.queries.Points.At(i), 0.001*math.Sqrt(r.Float64())
		at[0], at[1] = at[0]*scale, at[1]*scale
	}
	return w
}
