package suites

import (
	"fmt"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// geoSuite compares places on the globe with Euclidean points in 3-D, on one thread.
func geoSuite(s *harness.Session) error {
	defer harness.OneThread()()
	harness.Heading("The geo metric: us a query", "", "geo", "3-D, on a sphere", "ratio", "3-D, in a cube", "ratio")
	var micros [3][]float64
	for i, w := range []harness.Workload{harness.Generated(synth.Globe, *harness.Rows, 2), harness.Generated(synth.Sphere, *harness.Rows, 3), harness.Generated(synth.Uniform, *harness.Rows, 3)} {
		var err error
		if micros[i], _, err = profile(s, w, func() (sdk.Oracle, error) { return points.NewIndex(s.Ctx, w.Data) }); err != nil {
			return err
		}
	}
	for i, geo := range micros[0] {
		harness.Row(profileLabel(i), geo, micros[1][i], harness.Times(geo/micros[1][i]), micros[2][i], harness.Times(geo/micros[2][i]))
	}
	return nil
}

// profile returns an index's milliseconds to build, and then its microseconds a query at each of ranks.
func profile(s *harness.Session, w harness.Workload, open func() (sdk.Oracle, error)) (figures []float64, index sdk.Oracle, err error) {
	build, err := harness.Fastest(func() (err error) {
		index, err = open()
		return err
	})
	figures = []float64{build * 1e3}
	for i := 0; i < len(ranks) && err == nil; i++ {
		var micros float64
		micros, _, err = s.TimeKth(index, w.Queries, min(ranks[i], w.Data.Len()), 0)
		figures = append(figures, micros)
	}
	return figures, index, err
}

func profileLabel(i int) string {
	if i == 0 {
		return "build, ms"
	}
	return fmt.Sprint("k = ", ranks[i-1])
}
