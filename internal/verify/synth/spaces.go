package synth

import (
	"math/rand/v2"

	"github.com/geohost/geohost/sdk"
)

// In returns a shape under another metric. With lengths it is in a periodic box, whose axes take those lengths in turn.
func (s Shape) In(name sdk.MetricName, lengths ...float64) Shape {
	s.Name += ", " + string(name)
	if lengths != nil {
		s.Name += " in a box"
	}
	s.Metric, s.lengths = sdk.Metric{Name: name}, lengths
	return s
}

// metric returns the shape's metric in a dimension.
func (s Shape) metric(dim int) sdk.Metric {
	if s.lengths == nil {
		return s.Metric
	}
	box := make([]float64, dim)
	for axis := range box {
		box[axis] = s.lengths[axis%len(s.lengths)]
	}
	return s.Metric.WithBox(box)
}

// edges crowds the faces and the middle of the unit box, from both sides and from other turns.
var edges = independent("edges", func(r *rand.Rand) float64 {
	offset := []float64{0, 1e-20, 1e-16, 1e-9, 0.01}[r.IntN(5)]
	return []float64{0, 0, 0.5, 1, -0.5, 7}[r.IntN(6)] + float64(offset*normal(r))
})

// Spaces lists shapes under the other norms, in periodic boxes, and on the sky.
var Spaces = []Shape{
	Uniform.In(sdk.Euclidean, 1),
	Grid.In(sdk.Euclidean, 0.8, 0, 3),
	edges.In(sdk.Euclidean, 1),
	Clustered.In(sdk.Manhattan),
	Grid.In(sdk.Manhattan, 1),
	Uniform.In(sdk.Manhattan, 0.3, 0),
	Grid.In(sdk.Chebyshev),
	Sphere.In(sdk.Chebyshev, 2.5),
	edges.In(sdk.Chebyshev, 1, 0.5),
	Globe.In(sdk.Sky),
}
