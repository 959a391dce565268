package points_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/convexhull"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// A set that is small for its box has far queries, and near ones that are written whole turns away.
func TestSketchOfASmallSetInALargeBox(t *testing.T) {
	for i, box := range [][]float64{{100, 0}, {0, 100}, {100, 100}, {2, 0}} {
		for _, name := range []sdk.MetricName{sdk.Euclidean, sdk.Manhattan, sdk.Chebyshev} {
			r := seeded(i)
			data := synth.Sphere.In(name, box...).Dataset(r, 40, 2)
			sketch, err := points.NewSketch(t.Context(), build(t, data), points.SketchOptions{K: []float64{1, 9}, Eps: 0.5, Witness: i%2 == 0})
			if err != nil {
				t.Fatal(err)
			}
			queries := synth.Queries(r, data, 200)
			for at := range queries.Coords {
				queries.Coords[at] += float64(float64(r.IntN(9)-4) * box[at%2] / 2)
			}
			if err := (laws.Judge{Oracle: sketch, Set: scan.Set{Dataset: data}}).Trial(t.Context(), r, queries); err != nil {
				t.Errorf("%s: %v", data.Metric.Name, err)
			}
		}
	}
}

func TestPlanarAndHullRefuseOtherSpacesByName(t *testing.T) {
	for _, shape := range synth.Spaces {
		data := shape.Dataset(seeded(1), 20, 2)
		_, planarErr := points.NewPlanar(t.Context(), data, 1)
		_, hullErr := convexhull.Hull(t.Context(), build(t, data), data.Points, convexhull.HullOptions{})
		for _, err := range []error{planarErr, hullErr} {
			if !errors.Is(err, sdk.ErrUnsupported) || !strings.Contains(err.Error(), string(data.Metric.Name)) {
				t.Errorf("%s: got %v", shape.Name, err)
			}
		}
	}
}
