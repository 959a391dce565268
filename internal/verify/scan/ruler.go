package scan

import (
	"math"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// ruler measures one metric, in its own way: it shares nothing with the engine's.
type ruler struct {
	// Metric is resolved, and without its box.
	sdk.Metric
	box []float64
}

func rulerOf(metric sdk.Metric) ruler {
	open, box := metric.Resolved().Box()
	return ruler{open, box}
}

// Between returns the distance between two points.
func Between(metric sdk.Metric, a, b []float64) float64 { return rulerOf(metric).between(a, b) }

// OnSphere reports whether a metric measures arcs.
func OnSphere(metric sdk.Metric) bool { return metric.Name == sdk.Geo || metric.Name == sdk.Sky }

// Bounded reports whether an oracle's Min and Max bound a coordinate as it is written, and not only up to whole turns.
func Bounded(metric sdk.Metric, axis int) bool {
	r := rulerOf(metric)
	return !OnSphere(metric) && (r.box == nil || r.box[axis] == 0)
}

func (r ruler) between(a, b []float64) float64 {
	if OnSphere(r.Metric) {
		return r.SphereRadius * angle(a, b)
	}
	total := 0.0
	switch r.Name {
	case sdk.Manhattan:
		for axis := range a {
			total += math.Abs(r.step(a, b, axis))
		}
		return total
	case sdk.Chebyshev:
		for axis := range a {
			total = max(total, math.Abs(r.step(a, b, axis)))
		}
		return total
	}
	for axis := range a {
		step := r.step(a, b, axis)
		total += float64(step * step)
	}
	return math.Sqrt(total)
}

// step returns the shortest move on one axis from a to b.
func (r ruler) step(a, b []float64, axis int) float64 {
	if r.box == nil || r.box[axis] == 0 {
		return b[axis] - a[axis]
	}
	return stepRound(a[axis], b[axis], r.box[axis])
}

// stepRound returns the shortest move on a circle of some length. Remainders are exact, and the way out
// through one end and in at the other is measured to those ends, so that a short move keeps its digits.
func stepRound(from, to, length float64) float64 {
	from, to = math.Remainder(from, length), math.Remainder(to, length)
	direct := to - from
	half := float64(length / 2)
	around := (half - math.Abs(from)) + (half - math.Abs(to))
	if around < math.Abs(direct) {
		return math.Copysign(around, from)
	}
	return direct
}

// angle is Vincenty's form for the sphere, which is accurate at every distance.
func angle(a, b []float64) float64 {
	sinA, cosA := stablemath.Sincos(a[0] * math.Pi / 180)
	sinB, cosB := stablemath.Sincos(b[0] * math.Pi / 180)
	sinLon, cosLon := stablemath.Sincos(math.Remainder(b[1]-a[1], 360) * math.Pi / 180)
	across := stablemath.Hypot(cosB*sinLon, float64(cosA*sinB)-float64(sinA*cosB*cosLon))
	return stablemath.Atan2(across, float64(sinA*sinB)+float64(cosA*cosB*cosLon))
}
