package main

import (
	"fmt"

	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// geoSuite compares places on the globe with Euclidean points in 3-D, on one thread.
func geoSuite(s *Session) error {
	defer OneThread()()
	Heading("The geo metric: us a query", "", "geo", "3-D, on a sphere", "ratio", "3-D, in a cube", "ratio")
	var micros [3][]float64
	for i, w := range []Workload{Generated(synth.Globe, *Rows, 2), Generated(synth.Sphere, *Rows, 3), Generated(synth.Uniform, *Rows, 3)} {
		var err error
		if micros[i], _, err = profile(s, w, func() (sdk.Oracle, error) { return points.NewIndex(s.Ctx, w.Data) }); err != nil {
			return err
		}
	}
	for i, geo := range micros[0] {
		Row(profileLabel(i), geo, micros[1][i], Times(geo/micros[1][i]), micros[2][i], Times(geo/micros[2][i]))
	}
	return nil
}

// profile returns an index's milliseconds to build, and then its microseconds a query at each of ranks.
func profile(s *Session, w Workload, open func() (sdk.Oracle, error)) (figures []float64, index sdk.Oracle, err error) {
	build, err := Fastest(func() (err error) {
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
