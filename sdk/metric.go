package sdk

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
const EarthRadius = 6371.0088

// Metric says how distances are measured. The zero value is Euclidean.
type Metric struct {
	Name MetricName
	// SphereRadius scales distances under [Geo]; 0 means [EarthRadius].
	SphereRadius float64
}

// Resolved returns m with its defaults filled in, so that equal metrics compare equal.
func (m Metric) Resolved() Metric {
	if m.Name == "" {
		m.Name = Euclidean
	}
	if m.Name != Geo {
		m.SphereRadius = 0
	} else if m.SphereRadius == 0 {
		m.SphereRadius = EarthRadius
	}
	return m
}
