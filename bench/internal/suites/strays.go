package suites

import (
	"cmp"
	"time"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// straysSuite builds a 3-D sketch with and without a few rows that hold a marker for missing values.
func straysSuite(s *harness.Session) error {
	cases := []struct {
		name  string
		rows  int
		value float64
	}{{"none", 0, 0}, {"five at -9999", 5, -9999}, {"three at 3.4e38", 3, 3.4e38}}
	harness.Heading("Stray rows in a 3-D sketch, k = n/100, eps = 0.2: build, s", "rows", "strays", "build", "over none")
	for _, n := range []int{*harness.Rows / 10, *harness.Rows} {
		clean := 0.0
		for _, c := range cases {
			w := harness.Generated(synth.Uniform, n, 3)
			for i := range 3 * c.rows {
				w.Data.Points.Coords[i] = c.value
			}
			build, err := timeCheckedBuild(s, w, max(n/100, 10), 0.2)
			if err != nil {
				return err
			}
			clean = cmp.Or(clean, build)
			harness.Row(n, c.name, build, build/clean)
		}
	}
	return nil
}

// timeCheckedBuild times the build of a sketch, and holds some of its answers against the index.
func timeCheckedBuild(s *harness.Session, w harness.Workload, k int, eps float64) (seconds float64, err error) {
	defer harness.OneThread()()
	index, err := points.NewIndex(s.Ctx, w.Data)
	if err != nil {
		return 0, err
	}
	began := time.Now()
	sketch, err := points.NewSketch(s.Ctx, index, points.SketchOptions{K: []float64{float64(k)}, Eps: eps})
	if err != nil {
		return 0, err
	}
	seconds = time.Since(began).Seconds()
	req := sdk.KthRequest{Queries: w.Queries.Slice(0, min(w.Queries.Len(), 1000)), K: sdk.Ranks(float64(k))}
	exact, err := index.Kth(s.Ctx, req)
	if err != nil {
		return 0, err
	}
	req.Eps = eps
	res, err := sketch.Kth(s.Ctx, req)
	if err != nil {
		return 0, err
	}
	return seconds, harness.Bracket(res.Bounds, exact.Value, eps)
}
