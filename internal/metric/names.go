package metric

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/geohost/geohost/internal/errclass"
)

// EarthRadius is the Earth's mean radius in kilometres.
const EarthRadius = 6371.0088

// family is a metric's name and how to make it.
type family struct {
	name string
	make func(f *family, dim int, sphereRadius float64) (*Metric, error)
	// sphereRadius is the default radius of a family that measures on a sphere, and 0 for any other.
	sphereRadius float64
	// coordinates names a spherical family's two coordinates in messages.
	coordinates [2]string
}

// families lists the metrics. The first is the default.
var families = []family{
	{name: "euclidean", make: makeEuclidean},
	{name: "geo", make: makeSphere, sphereRadius: EarthRadius, coordinates: [2]string{"latitude", "longitude"}},
}

// Spec has the fields of sdk.Metric, which this package cannot import, so that one can be passed as it is.
type Spec[Name ~string] = struct {
	Name         Name
	SphereRadius float64
}

// Names returns the name of every metric.
func Names() []string {
	names := make([]string, len(families))
	for i, f := range families {
		names[i] = f.name
	}
	return names
}

// familyOf returns the family of a name, or nil.
func familyOf(name string) *family {
	for i := range families {
		if families[i].name == name {
			return &families[i]
		}
	}
	return nil
}

// Resolve fills in a description's defaults, so that equal metrics compare equal.
func Resolve[Name ~string](spec Spec[Name]) Spec[Name] {
	resolved := Spec[Name]{Name: cmp.Or(spec.Name, Name(families[0].name))}
	if f := familyOf(string(resolved.Name)); f != nil && f.sphereRadius > 0 {
		resolved.SphereRadius = cmp.Or(spec.SphereRadius, f.sphereRadius)
	}
	return resolved
}

// Of returns the metric that a description names, for points of a dimension.
func Of[Name ~string](spec Spec[Name], dim int) (*Metric, error) {
	spec = Resolve(spec)
	f := familyOf(string(spec.Name))
	if f == nil {
		return nil, errclass.Errorf(errclass.ErrUnsupported, "unknown metric %q: use %s", spec.Name, strings.Join(Names(), " or "))
	}
	return f.make(f, dim, spec.SphereRadius)
}

func makeEuclidean(_ *family, dim int, _ float64) (*Metric, error) { return Euclidean(dim), nil }

func makeSphere(f *family, dim int, radius float64) (*Metric, error) {
	if dim != 2 {
		return nil, errclass.Errorf(errclass.ErrInvalid, "the %s metric needs two coordinates, %s and %s, not %d", f.name, f.coordinates[0], f.coordinates[1], dim)
	}
	if !(radius > 0 && radius <= MaxCoordinate) {
		return nil, errclass.Errorf(errclass.ErrInvalid, "sphere radius %v must be positive and at most %g", radius, MaxCoordinate)
	}
	return &Metric{geometry: sphere{radius: radius}, Dim: 2, Axes: 3}, nil
}

// Euclidean returns the Euclidean metric.
func Euclidean(dim int) *Metric {
	return &Metric{geometry: flat{dim: dim}, Dim: dim, Axes: dim, Flat: true}
}

// CheckPoints returns the index of the first of some points that the named metric cannot take, and
// its fault. A metric that this package does not know, which may be a plugin's own, takes any finite point.
func CheckPoints(name string, dim int, coords []float64) (int, error) {
	for i, x := range coords {
		if !(math.Abs(x) <= MaxCoordinate) {
			return i / dim, fmt.Errorf("coordinate %d is %v, not a number of size up to %g", i%dim, x, MaxCoordinate)
		}
	}
	if f := familyOf(name); f != nil && f.sphereRadius > 0 {
		return checkPlaces(coords, f.coordinates)
	}
	return 0, nil
}
