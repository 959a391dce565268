package sdk

import "github.com/geohost/geohost/internal/metric"

// MetricName names a way to measure distance. More may be added, so an oracle
// refuses a name that it does not know.
type MetricName string

// The metrics.
const (
	Euclidean MetricName = "euclidean"
	// Geo measures great-circle arcs between points given as latitude, then
	// longitude, in degrees. Longitudes run from -180 to 360.
	Geo MetricName = "geo"
)

// EarthRadius is the Earth's mean radius in kilometres.
const EarthRadius = metric.EarthRadius

// Metric says how distances are measured. The zero value is Euclidean.
type Metric struct {
	Name MetricName
	// SphereRadius scales distances under [Geo]; 0 means [EarthRadius].
	SphereRadius float64
}

// Resolved returns m with its defaults filled in, so that equal metrics compare equal.
func (m Metric) Resolved() Metric { return metric.Resolve(m) }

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
