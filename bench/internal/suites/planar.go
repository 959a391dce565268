package suites

import (
	"errors"
	"math"
	"time"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// planarSuite lists the ten nearest of a ring from near its centre, and of uniform points, on one thread.
func planarSuite(s *harness.Session) error {
	defer harness.OneThread()()
	peers, err := s.Installed(harness.TreePeers...)
	if err != nil {
		return err
	}
	harness.Heading("points.planar, k = 10", "data", "rows", "build, s", "bytes a row", "candidates", "us a query", "points.index", "fastest peer", "its time", "lead")
	for _, w := range []harness.Workload{ring(*harness.Rows / 10), ring(*harness.Rows), harness.Generated(synth.Uniform, *harness.Rows, 2)} {
		before, began := liveBytes(), time.Now()
		oracle, err := points.NewPlanar(s.Ctx, w.Data, 0)
		build, bytes := time.Since(began).Seconds(), (liveBytes()-before)/float64(w.Data.Len())
		index, indexErr := points.NewIndex(s.Ctx, w.Data)
		if err := errors.Join(err, indexErr); err != nil {
			return err
		}
		asked, slow := 0.0, 100
		list := func(o sdk.Oracle, n int) (micros float64, tenth []float64, err error) {
			seconds, err := harness.Fastest(func() error {
				tenth, asked = tenth[:0], asked+float64(n)
				listed := 0
				return sdk.Neighbors(s.Ctx, o, sdk.NeighborsRequest{Queries: w.Queries.Slice(0, n), K: sdk.Values{10}}, func(l sdk.Listing) error {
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
		ours, answers, err := list(oracle, w.Queries.Len())
		candidates := float64(oracle.(interface{ Examined() int64 }).Examined()) / asked
		if w.Name != "ring" {
			slow = w.Queries.Len()
		}
		tree, treeAnswers, treeErr := list(index, slow)
		if err := errors.Join(err, treeErr, harness.Agree("points.index", treeAnswers, answers, 0)); err != nil {
			return err
		}
		best := harness.Lead{Ours: ours}
		for _, p := range peers {
			t, err := p.Run(s, w, []harness.Task{{K: 10, Queries: min(slow, *harness.Rows/10)}})
			if err == nil {
				err = harness.Agree(p.Name, t.Answers[0], answers, 1e-12)
			}
			if err != nil {
				return err
			}
			best.Consider(p.Name, t.PerQuery(0))
		}
		harness.Row(w.Name, w.Data.Len(), build, bytes, candidates, ours, tree, best.Peer, best.Theirs, best.Ratio())
	}
	return nil
}

// ring is points of the unit circle, with queries within 0.001 of its centre.
func ring(n int) harness.Workload {
	w, r := harness.Generated(synth.Sphere, n, 2), harness.Seeded()
	w.Name, w.Queries.Points = "ring", synth.Sphere.Points(r, *harness.Rows/10, 2)
	for i := range w.Queries.Len() {
		at, scale := w.Queries.Points.At(i), 0.001*math.Sqrt(r.Float64())
		at[0], at[1] = at[0]*scale, at[1]*scale
	}
	return w
}
