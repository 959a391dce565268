package main

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// ballsSuite compares disjoint balls with points at their centres, and with a NumPy scan, on one thread.
func ballsSuite(s *session) error {
	defer oneThread()()
	for _, dim := range []int{2, 3} {
		w := generated(synth.Uniform, *rows, dim)
		w.data = synth.DisjointBalls(seeded(), *rows, dim)
		centres, giants := w.data, w.data
		centres.Radii, giants.Radii = nil, slices.Clone(w.data.Radii)
		copy(giants.Radii, []float64{0.3, 0.2, 0.1, 0.1, 0.05})

		var micros [3][]float64
		var indexes [3]sdk.Oracle
		var bytes [3]float64
		for i, open := range []func() (sdk.Oracle, error){
			func() (sdk.Oracle, error) { return points.NewIndex(s.ctx, centres) },
			func() (sdk.Oracle, error) { return balls.NewIndex(s.ctx, w.data) },
			func() (sdk.Oracle, error) { return balls.NewIndex(s.ctx, giants) },
		} {
			before := liveBytes()
			var err error
			if micros[i], indexes[i], err = s.profile(w, open); err != nil {
				return err
			}
			bytes[i] = (liveBytes() - before) / float64(*rows)
		}
		heading(fmt.Sprintf("Disjoint balls in %d-D: us a query", dim), "", "points", "balls", "ratio", "with five giants", "ratio")
		for i, ours := range micros[1] {
			row(profileLabel(i), micros[0][i], ours, times(ours/micros[0][i]), micros[2][i], times(micros[2][i]/ours))
		}
		row("bytes an item", bytes[0], bytes[1], times(bytes[1]/bytes[0]))
		if err := s.ballVariations(w, indexes[0], indexes[1]); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) ballVariations(w workload, centres, index sdk.Oracle) error {
	for _, k := range []int{1000, min(100_000, *rows)} {
		// In 3-D the largest k is slow, so both take a dense corner of the queries' cube.
		queries := sdk.Queries{Points: synth.Uniform.Points(seeded(), *rows/8, w.data.Points.Dim)}
		for i := range queries.Points.Coords {
			queries.Points.Coords[i] /= 2
		}
		plain, _, err := s.timeKth(centres, queries, k, 0.1)
		if err != nil {
			return err
		}
		ours, _, err := s.timeKth(index, queries, k, 0.1)
		if err != nil {
			return err
		}
		row(fmt.Sprintf("k = %d, eps = 0.1", k), plain, ours, times(ours/plain))
	}
	ours, answers, err := s.timeKth(index, w.queries, 1000, 0)
	if err != nil {
		return err
	}
	scan, err := pythonPeer("numpy-balls").run(s, w, []task{{1000, 20}})
	if err != nil {
		return err
	}
	row("k = 1000, NumPy scan", scan.perQuery(0), ours, times(scan.perQuery(0)/ours))
	return agree("the NumPy scan", scan.answers[0], answers.Value, 1e-9)
}

// liveBytes returns the size of the heap, once pools have been emptied.
func liveBytes() float64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
