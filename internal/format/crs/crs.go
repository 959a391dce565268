// Package crs tells whether a coordinate reference system is geographic or projected, and in which units. It reprojects nothing.
package crs

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// System is what matters of a reference system when distances are measured.
type System struct {
	Kind decode.CRS
	// MetresPerUnit is the unit of a projected x and y, and MetresPerHeight that of heights. Each is 0 if it is not stated.
	MetresPerUnit, MetresPerHeight float64
	// Mercator marks the Mercator projection, but not its transverse or oblique forms.
	Mercator bool
	// Unusable, unless nil, says why the coordinates are neither lengths nor degrees on the Earth. Kind is then unknown.
	Unusable error
}

const (
	metresPerFoot       = 0.3048
	metresPerSurveyFoot = 1200.0 / 3937
	radiansPerDegree    = math.Pi / 180
	// degreeTolerance admits a degree that is written to four digits, as 0.01745. The nearest other unit, the grad, is 10% off.
	degreeTolerance = 1e-3
	// Every ellipsoid of the Earth has a major radius between these, in metres. Venus, the nearest in size, has 6,052 km.
	leastEarthRadius, greatestEarthRadius = 6.3e6, 6.4e6
	// maxText and maxDepth bound a definition. Real ones have a few kilobytes, and fewer than ten levels.
	maxText, maxDepth = 1 << 20, 32
)

var (
	geographic = System{Kind: decode.Geographic}
	notDegrees = System{Unusable: decode.Invalid(
		"its reference system has angles that are not degrees, such as grads or radians; convert it first, as to EPSG:4326")}
	notEarth = System{Unusable: decode.Invalid(
		"its reference system has longitudes and latitudes on another body than the Earth; project it first")}
)

// OfText returns the sort of system that text defines or names, in any form that [FromText] reads.
func OfText(text string) decode.CRS { return FromText(text).Kind }

// ranges is a set of codes, stored as inclusive ranges.
type ranges [][2]int

func (r ranges) has(code int) bool {
	return slices.ContainsFunc(r, func(run [2]int) bool { return run[0] <= code && code <= run[1] })
}

// FromEPSG describes the system that has an EPSG code, or one of Esri's. A vertical one has only the unit of heights.
func FromEPSG(code int) System {
	var s System
	switch {
	case inDegrees.has(code):
		s = geographic
	case inOtherAngles.has(code):
		return notDegrees
	case offEarth.has(code):
		return notEarth
	case vertical.has(code):
		s.MetresPerHeight = 1
	case inLengths.has(code):
		s = System{Kind: decode.Projected, MetresPerUnit: planeUnits.of(code, 1), Mercator: mercator.has(code)}
	}
	s.MetresPerHeight = heightUnits.of(code, s.MetresPerHeight)
	return s
}

// FromText describes a system given as WKT 1 or 2, PROJJSON, a PROJ string, or a name such as
// EPSG:4326, EPSG:4269+6360, OGC:CRS84 or their URNs and URLs. Anything else is unknown.
func FromText(text string) System {
	text = strings.Trim(text, "\x00\ufeff \t\r\n")
	switch {
	case len(text) > maxText:
		return System{}
	case IsPROJJSON(text):
		return fromPROJJSON(text)
	case IsWKT(text):
		return fromWKT(text)
	}
	return fromName(strings.ToUpper(text))
}

var (
	// codeName matches an authority, any version of its register, a code, and any vertical code after a plus.
	codeName = regexp.MustCompile(`(?:^|(?:EPSG|ESRI|SRID)(?:[:/][\d.]*[:/]|\.XML#|[:=]))(\d+)(?:\+(?:EPSG:|ESRI:)?(\d+))?(?:$|[,&])`)
	// ogcName matches the OGC's names for longitude and latitude on WGS 84, NAD83 and NAD27.
	ogcName = regexp.MustCompile(`(?:^|[:/])(?:CRS:?(?:84H?|83|27)|WGS ?84)$`)
)

// fromName reads a name in upper case.
func fromName(name string) System {
	if ogcName.MatchString(name) {
		return geographic
	}
	if isPROJString(name) {
		return fromPROJString(name)
	}
	var parts []System
	for _, code := range codesIn(name) {
		parts = append(parts, FromEPSG(code))
	}
	return compound(parts)
}

// codesIn returns the codes in a name in upper case: that of the horizontal system, and then any vertical one.
func codesIn(name string) (codes []int) {
	for _, match := range codeName.FindAllStringSubmatch(name, 2) {
		for _, digits := range match[1:] {
			if code, err := strconv.Atoi(digits); err == nil {
				codes = append(codes, code)
			}
		}
	}
	return codes
}

// compound joins a horizontal system, which comes first, with any vertical one.
func compound(parts []System) System {
	if len(parts) == 0 {
		return System{}
	}
	s := parts[0]
	for _, part := range parts[1:] {
		s.MetresPerHeight = cmp.Or(s.MetresPerHeight, part.MetresPerHeight)
	}
	return s
}

// isMercator reports whether the name of a projection's method, in any dialect, is that of [System.Mercator].
func isMercator(method string) bool {
	method = strings.ToLower(method)
	return strings.Contains(method, "mercator") && !strings.Contains(method, "transverse") && !strings.Contains(method, "oblique")
}

// angular describes a system of longitudes and latitudes. Each argument is 0 if it is not stated.
func angular(radiansPerUnit, metresPerHeight, radius float64) System {
	switch {
	case radiansPerUnit != 0 && !(math.Abs(radiansPerUnit/radiansPerDegree-1) < degreeTolerance):
		return notDegrees
	case radius != 0 && !(leastEarthRadius < radius && radius < greatestEarthRadius):
		return notEarth
	}
	return System{Kind: decode.Geographic, MetresPerHeight: size(metresPerHeight)}
}

// size returns x if it can be the size of a unit, and else 0.
func size(x float64) float64 {
	if x > 0 && x <= math.MaxFloat64 {
		return x
	}
	return 0
}
