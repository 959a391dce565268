package plot

import (
	"math"
	"testing"

	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/sdk"
)

func TestOutlinesLieOnTheBallsSurface(t *testing.T) {
	centre := []float64{21, 9, 0.5}
	for _, name := range []sdk.MetricName{sdk.Euclidean, sdk.Manhattan, sdk.Chebyshev} {
		// The last radius is past half the box on the first axis.
		for _, radius := range []float64{2, 4.5} {
			p := &painter{in: sdk.Info{Dim: 3, Metric: sdk.Metric{Name: name}.WithBox([]float64{8, 10, 10})}, depth: 9.5}
			p.scene.Frame = picture.Frame{Max: picture.XY{X: 8, Y: 10}, Width: 80, Height: 100}
			if err := p.chooseSpace(); err != nil {
				t.Fatal(err)
			}
			var below, above bool
			for _, line := range p.outline(centre, radius) {
				for _, at := range line {
					if got := p.metric.Between(centre, []float64{at.X, at.Y, p.depth}); math.Abs(got-radius) > radius*overlap {
						t.Fatalf("%s, radius %v: %v is %v away", name, radius, at, got)
					}
					below, above = below || at.Y < 5, above || at.Y > 5
				}
			}
			if !above || radius > 2 && !below {
				t.Errorf("%s, radius %v: a copy is missing", name, radius)
			}
		}
	}
}
