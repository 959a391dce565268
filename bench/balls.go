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
func ballsSuite(s *Session) error {
	defer OneThread()()
	for _, dim := range []int{2, 3} {
		w := Generated(synth.Uniform, *Rows, dim)
		w.Data = synth.DisjointBalls(Seeded(), *Rows, dim)
		centres, giants := w.Data, w.Data
		centres.Radii, giants.Radii = nil, slices.Clone(w.Data.Radii)
		copy(giants.Radii, []float64{0.3, 0.2, 0.1, 0.1, 0.05})

		var micros [3][]float64
		var indexes [3]sdk.Oracle
		var bytes [3]float64
		for i, open := range []func() (sdk.Oracle, error){
			func() (sdk.Oracle, error) { return points.NewIndex(s.Ctx, centres) },
			func() (sdk.Oracle, error) { return balls.NewIndex(s.Ctx, w.Data) },
			func() (sdk.Oracle, error) { return balls.NewIndex(s.Ctx, giants) },
		} {
			before := liveBytes()
			var err error
			if micros[i], indexes[i], err = profile(s, w, open); err != nil {
				return err
			}
			bytes[i] = (liveBytes() - before) / float64(*Rows)
		}
		Heading(fmt.Sprintf("Disjoint balls in %d-D: us a query", dim), "", "points", "balls", "ratio", "with five giants", "ratio")
		for i, ours := range micros[1] {
			Row(profileLabel(i), micros[0][i], ours, Times(ours/micros[0][i]), micros[2][i], Times(micros[2][i]/ours))
		}
		Row("bytes an item", bytes[0], bytes[1], Times(bytes[1]/bytes[0]))
		if err := ballVariations(s, w, indexes[0], indexes[1]); err != nil {
			return err
		}
	}
	return nil
}

func ballVariations(s *Session, w Workload, centres, index sdk.Oracle) error {
	for _, k := range []int{1000, min(100_000, *Rows)} {
		// In 3-D the largest k is slow, so both take a dense corner of the queries' cube.
		queries := sdk.Queries{Points: synth.Uniform.Points(Seeded(), *Rows/8, w.Data.Points.Dim)}
		for i := range queries.Points.Coords {
			queries.Points.Coords[i] /= 2
		}
		plain, _, err := s.TimeKth(centres, queries, k, 0.1)
		if err != nil {
			return err
		}
		ours, _, err := s.TimeKth(index, queries, k, 0.1)
		if err != nil {
			return err
		}
		Row(fmt.Sprintf("k = %d, eps = 0.1", k), plain, ours, Times(ours/plain))
	}
	ours, answers, err := s.TimeKth(index, w.Queries, 1000, 0)
	if err != nil {
		return err
	}
	scan, err := PythonPeer("numpy-balls").Run(s, w, []Task{{K: 1000, Queries: 20}})
	if err != nil {
		return err
	}
	Row("k = 1000, NumPy scan", scan.PerQuery(0), ours, Times(scan.PerQuery(0)/ours))
	return Agree("the NumPy scan", scan.Answers[0], answers.Value, 1e-9)
}

// liveBytes returns the size of the heap, once pools have been emptied.
func liveBytes() float64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
