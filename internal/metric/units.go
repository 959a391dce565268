package metric

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A sphere's distances are in the unit of its radius, so choosing a unit is choosing that radius.

// unit is a unit of angle, which suits any sphere, or of length, which suits the Earth alone.
type unit struct {
	name    string
	isAngle bool
	// size is in metres or in seconds of arc, in which the common units are whole numbers.
	size float64
}

const arcsecondsPerRadian = 180 * 3600 / math.Pi

var units = []unit{
	{"km", false, 1000}, {"m", false, 1}, {"mi", false, 1609.344}, {"nmi", false, 1852}, {"ft", false, 0.3048},
	{"deg", true, 3600}, {"arcmin", true, 60}, {"arcsec", true, 1}, {"mas", true, 0.001}, {"rad", true, arcsecondsPerRadian},
}

// sphereRadius returns the radius of the sphere whose distances are in the unit.
func (u unit) sphereRadius() float64 {
	if u.isAngle {
		return arcsecondsPerRadian / u.size
	}
	return EarthRadius * (1000 / u.size)
}

// UnitNames returns the name of every unit.
func UnitNames() []string {
	names := make([]string, len(units))
	for i, u := range units {
		names[i] = u.name
	}
	return names
}

// ownUnit returns the unit that a metric's distances are in, if that is known.
func ownUnit[Name ~string](spec Spec[Name]) (unit, bool) {
	radius := Resolve(spec).SphereRadius
	i := slices.IndexFunc(units, func(u unit) bool { return u.sphereRadius() == radius })
	if i < 0 {
		return unit{}, false
	}
	return units[i], true
}

// UnitOf names the unit of a metric's distances. It is "" where they are in
// the unit of the coordinates, or in that of a sphere's radius that the user gave.
func UnitOf[Name ~string](spec Spec[Name]) string {
	u, _ := ownUnit(spec)
	return u.name
}

func unitNamed(name string) (unit, error) {
	i := slices.IndexFunc(units, func(u unit) bool { return u.name == name })
	if i < 0 {
		return unit{}, invalid("unknown unit %q: use one of %s", name, strings.Join(UnitNames(), ", "))
	}
	return units[i], nil
}

// unitFor returns the named unit, if a metric's distances can be put in it.
func unitFor[Name ~string](spec Spec[Name], name string) (unit, error) {
	spec = Resolve(spec)
	_, known := ownUnit(spec)
	named, err := unitNamed(name)
	switch {
	case err != nil:
		return unit{}, err
	case spec.SphereRadius == 0:
		return unit{}, invalid("the unit %s needs the geo or the sky metric: %s distances are in the unit of the coordinates, which no CRS states here", name, spec.Name)
	case named.isAngle:
		return named, nil
	case !OnEarth(spec.Name):
		return unit{}, invalid("%s is a length, but %s distances are angles", name, spec.Name)
	case !known:
		return unit{}, invalid("the unit %s needs the Earth: on a sphere of radius %v, distances are in that radius's own unit", name, spec.SphereRadius)
	}
	return named, nil
}

// InUnit returns the metric whose distances are those of another, in the named unit.
func InUnit[Name ~string](spec Spec[Name], name string) (Spec[Name], error) {
	u, err := unitFor(spec, name)
	if err != nil {
		return spec, err
	}
	return Spec[Name]{Name: spec.Name, SphereRadius: u.sphereRadius()}, nil
}

// SplitDistance reads a number that a unit may follow, such as "500m" or "1.5e-3 deg". It does not check the unit.
func SplitDistance(text string) (value float64, unitName string, err error) {
	text = strings.TrimSpace(text)
	number := text
	if _, err := strconv.ParseFloat(text, 64); err != nil {
		number = strings.TrimRightFunc(text, unicode.IsLetter)
	}
	value, err = strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil {
		return 0, "", invalid("%q is not a distance, such as 2.5 or 500m", text)
	}
	return value, text[len(number):], nil
}

// ParseDistance reads a number that a unit may follow, and returns it in the metric's own unit.
func ParseDistance[Name ~string](text string, spec Spec[Name]) (float64, error) {
	value, name, err := SplitDistance(text)
	if err != nil || name == "" {
		return value, err
	}
	given, err := unitFor(spec, name)
	if err != nil {
		return 0, err
	}
	switch own, known := ownUnit(spec); {
	case given == own:
		return value, nil
	case known && own.isAngle == given.isAngle:
		// This keeps 500m exactly half a kilometre.
		return value * given.size / own.size, nil
	}
	return value / given.sphereRadius() * Resolve(spec).SphereRadius, nil
}

// footTolerance admits every surveyor's foot as a foot. The furthest from the international one, Clarke's, is 9e-6 short.
const footTolerance = 1e-5

// ParseLength is [ParseDistance] for flat space whose coordinates are in a known unit.
// Where that is some kind of foot, "ft" means that kind.
func ParseLength(text string, metresPerUnit float64) (float64, error) {
	value, name, err := SplitDistance(text)
	if err != nil || name == "" {
		return value, err
	}
	given, err := unitNamed(name)
	switch {
	case err != nil:
		return 0, err
	case given.isAngle:
		return 0, invalid("%s is an angle, but the coordinates are lengths", name)
	case given.size == metresPerUnit, name == "ft" && math.Abs(metresPerUnit/given.size-1) < footTolerance:
		return value, nil
	}
	return value * given.size / metresPerUnit, nil
}
