package sdk

import "github.com/geohost/geohost/internal/metric"

// MetricName names a way to measure distance. More may be added, so an oracle
// refuses a name that it does not know. A periodic box is part of the name; see [Metric.WithBox].
type MetricName string

// The metrics.
const (
	Euclidean MetricName = "euclidean"
	// Geo measures great-circle arcs between points given as latitude, then
	// longitude, in degrees. Longitudes run from -180 to 360.
	Geo MetricName = "geo"
	// Manhattan sums the gaps on the axes, and Chebyshev takes the largest.
	Manhattan MetricName = "manhattan"
	Chebyshev MetricName = "chebyshev"
	// Sky measures angles, in degrees, between points given as declination, then right ascension, in degrees.
	Sky MetricName = "sky"
)

// EarthRadius is the Earth's mean radius in kilometres.
const EarthRadius = metric.EarthRadius

// Metric says how distances are measured. The zero value is Euclidean.
type Metric struct {
	Name MetricName
	// SphereRadius sets the unit of distances under [Geo] and [Sky]. 0 means [EarthRadius], or 180/pi for degrees.
	SphereRadius float64
}

// Resolved returns m with its defaults filled in, so that equal metrics compare equal.
func (m Metric) Resolved() Metric { return metric.Resolve(m) }

// WithBox returns m in a periodic box, which has a length for each axis. On each, the gap is the
// shortest way round, and coordinates outside the box wrap. A length of 0 leaves an axis open.
func (m Metric) WithBox(lengths []float64) Metric {
	m.Name = metric.WithBox(m.Name, lengths)
	return m
}

// Box returns m without its periodic box, and the box's lengths, or nil if it has none.
func (m Metric) Box() (open Metric, lengths []float64) {
	m.Name, lengths = metric.SplitBox(m.Name)
	return m, lengths
}

// Distance returns the function that measures m between two points of a dimension, to the
// same bits as geohost's own indexes. It fails for a metric that this SDK does not know.
// The distance to a ball is that to its centre less its radius, or 0 inside it.
func (m Metric) Distance(dim int) (func(a, b []float64) float64, error) {
	measure, err := metric.Of(m, dim)
	if err != nil {
		return nil, err
	}
	return measure.Between, nil
}
