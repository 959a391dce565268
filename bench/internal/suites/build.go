package suites

import (
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// buildSuite measures building an index from ordered, shuffled, tied and skewed rows, and from very few.
// The kth suite compares the build with the peers'.
func buildSuite(s *harness.Session) error {
	scans, err := s.Scans()
	if err != nil {
		return err
	}
	var workloads []harness.Workload
	for _, scan := range scans {
		workloads = append(workloads, scan, shuffled(scan))
	}
	uniform := harness.Generated(synth.Uniform, *harness.Rows, 3)
	workloads = append(workloads, uniform,
		mapped(uniform, "5 values on each axis", func(x float64) float64 { return math.Floor(5 * x) }),
		mapped(uniform, "spread over 60 octaves", func(x float64) float64 { return math.Ldexp(x, int(60*x)) }))
	for _, rows := range []int{1000, 100, 10} {
		few := harness.Generated(synth.Uniform, rows, 3)
		few.Name = fmt.Sprint(rows, " rows")
		workloads = append(workloads, few)
	}
	harness.Heading("Building an index: ns a row", "", "one thread", "all cores", "gain")
	for _, w := range workloads {
		restore := harness.OneThread()
		alone, err := buildNanos(s, w.Data)
		restore()
		if err != nil {
			return err
		}
		together, err := buildNanos(s, w.Data)
		if err != nil {
			return err
		}
		harness.Row(w.Name, alone, together, harness.Times(alone/together))
	}
	return nil
}

// buildNanos returns the nanoseconds that a build takes for each row. A small set is built many times over.
func buildNanos(s *harness.Session, data sdk.Dataset) (float64, error) {
	const leastRows = 100_000
	builds := max(leastRows/data.Len(), 1)
	seconds, err := harness.Fastest(func() (err error) {
		for i := 0; i < builds && err == nil; i++ {
			_, err = points.NewIndex(s.Ctx, data)
		}
		return err
	})
	return seconds * 1e9 / float64(builds*data.Len()), err
}

// shuffled returns a workload's points in a random order.
func shuffled(w harness.Workload) harness.Workload {
	ordered := w.Data.Points
	w.Name, w.Data.Points.Coords = w.Name+", shuffled", nil
	for _, row := range harness.Seeded().Perm(ordered.Len()) {
		w.Data.Points.Coords = append(w.Data.Points.Coords, ordered.At(row)...)
	}
	return w
}

// mapped returns a workload's points with every coordinate changed.
func mapped(w harness.Workload, name string, change func(float64) float64) harness.Workload {
	w.Name, w.Data.Points.Coords = name, slices.Clone(w.Data.Points.Coords)
	for i, x := range w.Data.Points.Coords {
		w.Data.Points.Coords[i] = change(x)
	}
	return w
}
