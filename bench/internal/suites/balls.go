package suites

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// ballsSuite compares disjoint balls with points at their centres, and with a NumPy scan, on one thread.
func ballsSuite(s *harness.Session) error {
	defer harness.OneThread()()
	for _, dim := range []int{2, 3} {
		w := harness.Generated(synth.Uniform, *harness.Rows, dim)
		w.Data = synth.DisjointBalls(harness.Seeded(), *harness.Rows, dim)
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
			bytes[i] = (liveBytes() - before) / float64(*harness.Rows)
		}
		harness.Heading(fmt.Sprintf("Disjoint balls in %d-D: us a query", dim), "", "points", "balls", "ratio", "with five giants", "ratio")
		for i, ours := range micros[1] {
			harness.Row(profileLabel(i), micros[0][i], ours, harness.Times(ours/micros[0][i]), micros[2][i], harness.Times(micros[2][i]/ours))
		}
		harness.Row("bytes an item", bytes[0], bytes[1], harness.Times(bytes[1]/bytes[0]))
		if err := ballVariations(s, w, indexes[0], indexes[1]); err != nil {
			return err
		}
	}
	return nil
}

func ballVariations(s *harness.Session, w harness.Workload, centres, index sdk.Oracle) error {
	for _, k := range []int{1000, min(100_000, *harness.Rows)} {
		// In 3-D the largest k is slow, so both take a dense corner of the queries' cube.
		queries := sdk.Queries{Points: synth.Uniform.Points(harness.Seeded(), *harness.Rows/8, w.Data.Points.Dim)}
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
		harness.Row(fmt.Sprintf("k = %d, eps = 0.1", k), plain, ours, harness.Times(ours/plain))
	}
	ours, answers, err := s.TimeKth(index, w.Queries, 1000, 0)
	if err != nil {
		return err
	}
	scan, err := harness.PythonPeer("numpy-balls").Run(s, w, []harness.Task{{K: 1000, Queries: 20}})
	if err != nil {
		return err
	}
	harness.Row("k = 1000, NumPy scan", scan.PerQuery(0), ours, harness.Times(scan.PerQuery(0)/ours))
	return harness.Agree("the NumPy scan", scan.Answers[0], answers.Value, 1e-9)
}

// liveBytes returns the size of the heap, once pools have been emptied.
func liveBytes() float64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
