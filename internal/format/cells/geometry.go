// Package cells reads the geometries and angles that tables hold in single cells.
package cells

import (
	"encoding/hex"
	"errors"
	"math"
	"strings"
)

// Position is a point. Any measure (M) that it had is dropped.
type Position struct {
	X, Y, Z float64
	HasZ    bool
	// SRID is the EPSG code that the cell states, or 0. GeoJSON that states none has 4326.
	SRID int
}

var (
	// ErrEmpty is the error for a blank cell and for a geometry with no points.
	ErrEmpty = errors.New("the geometry is empty")
	// ErrNotGeometry is the error for a cell in none of the known encodings.
	ErrNotGeometry = errors.New("not a geometry in WKT, WKB or GeoJSON")

	errNotFinite = errors.New("the point has a coordinate that is not finite")
)

// TypeError is the error for a geometry that is not a single point.
type TypeError struct {
	// Type is its name as GeoJSON spells it, such as MultiPolygon.
	Type string
}

func (e *TypeError) Error() string { return "the geometry is a " + e.Type + ", not a point" }

// The codes of the types that may be single points.
const (
	pointType      = 1
	multiPointType = 4
)

// typeNames are indexed by the codes of ISO 13249-3.
var typeNames = []string{
	"", "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection",
	"CircularString", "CompoundCurve", "CurvePolygon", "MultiCurve", "MultiSurface", "Curve", "Surface",
	"PolyhedralSurface", "TIN", "Triangle",
}

// typeCode returns the code of a type's name in any case, or 0.
func typeCode(name string) int {
	for code, known := range typeNames {
		if strings.EqualFold(name, known) {
			return code
		}
	}
	return 0
}

// Point reads WKT, EWKT, hexadecimal WKB or EWKB, or GeoJSON. A MultiPoint of one point is that point.
// The error is [ErrEmpty], [ErrNotGeometry], a [*TypeError], or else says how a point is damaged.
func Point(text string) (Position, error) {
	text = strings.TrimSpace(text)
	switch {
	case text == "":
		return Position{}, ErrEmpty
	case text[0] == '{':
		return geoJSON(text)
	case text[0] == '0' || text[0] == '\\':
		return hexWKB(text)
	}
	return wellKnownText(text)
}

// IsGeometry reports whether a cell holds a geometry of any type, even an empty or a damaged one.
func IsGeometry(text string) bool {
	_, err := Point(text)
	return !errors.Is(err, ErrNotGeometry) && strings.TrimSpace(text) != ""
}

// hexWKB allows the prefixes with which databases print bytes.
func hexWKB(text string) (Position, error) {
	if len(text) > 2 && text[1] == 'x' {
		text = text[2:]
	}
	data, err := hex.DecodeString(text)
	if err != nil {
		return Position{}, ErrNotGeometry
	}
	return WKB(data)
}

// checked refuses a position that is not finite. WKB writes an empty point as NaNs.
func checked(p Position) (Position, error) {
	if math.IsNaN(p.X) && math.IsNaN(p.Y) {
		return Position{}, ErrEmpty
	}
	for _, value := range [...]float64{p.X, p.Y, p.Z} {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return Position{}, errNotFinite
		}
	}
	return p, nil
}
