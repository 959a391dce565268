package metric

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/errclass"
)

// EarthRadius is the Earth's mean radius in kilometres.
const EarthRadius = 6371.0088

// family is a metric's name and how to make it.
type family struct {
	name string
	make func(f *family, dim int, sphereRadius float64, periods []float64) (*Metric, error)
	// norm is that of a flat family.
	norm Norm
	// sphereRadius is the default radius of a spherical family, and 0 for any other. coordinates names its two coordinates.
	sphereRadius float64
	coordinates  [2]string
}

// families lists the metrics. The first is the default.
var families = []family{
	{name: "euclidean", make: makeFlat, norm: L2},
	{name: "manhattan", make: makeFlat, norm: L1},
	{name: "chebyshev", make: makeFlat, norm: LInf},
	{name: "geo", make: makeSphere, sphereRadius: EarthRadius, coordinates: [2]string{"latitude", "longitude"}},
	{name: "sky", make: makeSphere, sphereRadius: unit{isAngle: true, size: 3600}.sphereRadius(), coordinates: [2]string{"declination", "right ascension"}},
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

// boxMark comes between a family's name and the lengths of a periodic box, as in "euclidean box=1,1,0".
// The box is part of the name so that code which knows nothing of boxes sees a metric that it does not know.
const boxMark = " box="

// WithBox returns a name with its box replaced. If no length is other than 0, it has none.
func WithBox[Name ~string](name Name, periods []float64) Name {
	open, _, _ := strings.Cut(string(name), boxMark)
	if !slices.ContainsFunc(periods, func(period float64) bool { return period != 0 }) {
		return Name(open)
	}
	lengths := make([]string, len(periods))
	for axis, period := range periods {
		lengths[axis] = strconv.FormatFloat(period+0, 'g', -1, 64) // Adding 0 turns -0 into 0.
	}
	return Name(cmp.Or(open, families[0].name) + boxMark + strings.Join(lengths, ","))
}

// SplitBox returns a name without its box, and the box's lengths or nil. A length that is no number is NaN.
func SplitBox[Name ~string](name Name) (open Name, periods []float64) {
	family, lengths, boxed := strings.Cut(string(name), boxMark)
	if !boxed {
		return name, nil
	}
	for length := range strings.SplitSeq(lengths, ",") {
		period, err := strconv.ParseFloat(length, 64)
		if err != nil {
			period = math.NaN()
		}
		periods = append(periods, period)
	}
	return Name(family), periods
}

// familyOf returns the family of a name, which may have a box, or nil.
func familyOf(name string) *family {
	name, _, _ = strings.Cut(name, boxMark)
	for i := range families {
		if families[i].name == name {
			return &families[i]
		}
	}
	return nil
}

// Coordinates names the two coordinates of a metric on a sphere. For any other metric, spherical is false.
func Coordinates[Name ~string](name Name) (names [2]string, spherical bool) {
	if f := familyOf(string(name)); f != nil && f.sphereRadius > 0 {
		return f.coordinates, true
	}
	return names, false
}

// OnEarth reports whether a metric measures the Earth, unless it is given another radius.
func OnEarth[Name ~string](name Name) bool {
	f := familyOf(string(name))
	return f != nil && f.sphereRadius == EarthRadius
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
	name, periods := SplitBox(spec.Name)
	f := familyOf(string(name))
	if f == nil {
		return nil, errclass.Errorf(errclass.ErrUnsupported, "unknown metric %q: use one of %s", name, strings.Join(Names(), ", "))
	}
	return f.make(f, dim, spec.SphereRadius, periods)
}

func invalid(format string, args ...any) error {
	return errclass.Errorf(errclass.ErrInvalid, format, args...)
}

func makeFlat(f *family, dim int, _ float64, periods []float64) (*Metric, error) {
	if periods != nil && len(periods) != dim {
		return nil, invalid("the box has %d lengths, but the points have %d dimensions", len(periods), dim)
	}
	for _, period := range periods {
		if period != 0 && !(period >= smallestSide && period <= MaxCoordinate) {
			return nil, invalid("the box's length %v must be from %g to %g, or 0 for an open axis", period, smallestSide, MaxCoordinate)
		}
	}
	return (&flat{dim: dim, norm: f.norm, periods: periods}).Ambient(), nil
}

func makeSphere(f *family, dim int, radius float64, periods []float64) (*Metric, error) {
	switch {
	case periods != nil:
		return nil, invalid("the %s metric is on a sphere, which takes no box", f.name)
	case dim != 2:
		return nil, invalid("the %s metric needs two coordinates, %s and %s, not %d", f.name, f.coordinates[0], f.coordinates[1], dim)
	case !(radius > 0 && radius <= MaxCoordinate):
		return nil, invalid("sphere radius %v must be positive and at most %g", radius, MaxCoordinate)
	}
	return &Metric{geometry: sphere{radius: radius}, Dim: 2, Axes: 3}, nil
}

// Euclidean returns the Euclidean metric of open space.
func Euclidean(dim int) *Metric { return (&flat{dim: dim}).Ambient() }

// CheckPoints returns the index of the first of some points that the named metric cannot take, and
// its fault. A metric that this package does not know, which may be a plugin's own, takes any finite point.
func CheckPoints(name string, dim int, coords []float64) (int, error) {
	for i, x := range coords {
		if !(math.Abs(x) <= MaxCoordinate) {
			return i / dim, fmt.Errorf("coordinate %d is %v, not a number of size up to %g", i%dim, x, MaxCoordinate)
		}
	}
	if names, spherical := Coordinates(name); spherical {
		return checkPlaces(coords, names)
	}
	return 0, nil
}
