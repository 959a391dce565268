package main

import (
	"fmt"

	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// geoSuite compares places on the globe with Euclidean points in 3-D, on one thread.
func geoSuite(s *session) error {
	defer oneThread()()
	heading("The geo metric: us a query", "", "geo", "3-D, on a sphere", "ratio", "3-D, in a cube", "ratio")
	var micros [3][]float64
	for i, w := range []workload{generated(synth.Globe, *rows, 2), generated(synth.Sphere, *rows, 3), generated(synth.Uniform, *rows, 3)} {
		var err error
		if micros[i], _, err = s.profile(w, func() (sdk.Oracle, error) { return points.NewIndex(s.ctx, w.data) }); err != nil {
			return err
		}
	}
	for i, geo := range micros[0] {
		row(profileLabel(i), geo, micros[1][i], times(geo/micros[1][i]), micros[2][i], times(geo/micros[2][i]))
	}
	return nil
}

// profile returns an index's milliseconds to build, and then its microseconds a query at each of ranks.
func (s *session) profile(w workload, open func() (sdk.Oracle, error)) (figures []float64, index sdk.Oracle, err error) {
	build, err := fastest(func() (err error) {
		index, err = open()
		return err
	})
	figures = []float64{build * 1e3}
	for i := 0; i < len(ranks) && err == nil; i++ {
		var micros float64
		micros, _, err = s.timeKth(index, w.queries, min(ranks[i], w.data.Len()), 0)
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
