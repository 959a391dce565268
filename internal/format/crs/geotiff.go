package crs

import (
	"cmp"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
)

// GeoKeys holds the GeoTIFF keys whose values are single numbers, by their ids.
type GeoKeys map[uint16]float64

// The keys that matter, from OGC GeoTIFF 1.1.
const (
	modelKey           = 1024
	geodeticKey        = 2048
	geocentricUnitsKey = 2052
	angleUnitKey       = 2054
	angleSizeKey       = 2055
	projectedKey       = 3072
	projectionKey      = 3074
	methodKey          = 3075
	linearUnitsKey     = 3076
	linearSizeKey      = 3077
	// A projection's method and parameters run from projectionKey to lastParameterKey.
	lastParameterKey = 3096
	verticalKey      = 4096
	verticalUnitsKey = 4099
)

// The values of modelKey.
const projectedModel, geographicModel, geocentricModel = 1, 2, 3

// userDefined is the value of a key whose system has no code, and is above every value that is a code.
const userDefined = 32767

// mercatorMethod is a value of methodKey, and the other two are values of projectionKey.
const mercatorMethod, webMercatorProjection, worldMercatorProjection = 7, 3856, 19883

// sexagesimalUnits pack degrees, minutes and perhaps seconds into the digits of one number.
var sexagesimalUnits = []float64{9110, 9111, 9121}

// unitSizes holds EPSG's units of length in metres, and its units of angle in radians.
var unitSizes = map[float64]float64{
	9001: 1, 9002: metresPerFoot, 9003: metresPerSurveyFoot, 9014: 6 * metresPerFoot, 9036: 1000, 1033: 0.01, 1025: 0.001,
	9005: 0.3047972654, 9030: 1852, 9031: 1.0000135965, 9093: 5280 * metresPerFoot, 9095: 0.3048007491, 9096: 3 * metresPerFoot,
	9112: 0.009 * radiansPerDegree, 9113: 0.00009 * radiansPerDegree, 9114: math.Pi / 3200,
	9101: 1, 9102: radiansPerDegree, 9103: radiansPerDegree / 60, 9104: radiansPerDegree / 3600,
	9105: 0.9 * radiansPerDegree, 9106: 0.9 * radiansPerDegree, 9109: 1e-6, 9122: radiansPerDegree,
}

// FromGeoKeys describes the system that GeoTIFF keys define.
func FromGeoKeys(keys GeoKeys) System {
	model := keys[modelKey]
	// A unit's own key comes first: many files pair the code of a system in metres with a unit of feet.
	heights := System{MetresPerHeight: cmp.Or(unitSizes[keys[verticalUnitsKey]], FromEPSG(int(keys[verticalKey])).MetresPerHeight)}
	base := FromEPSG(int(keys[geodeticKey]))
	// A projection also names the geographic system that it starts from, and some writers then get the model wrong.
	named := FromEPSG(int(keys[projectedKey]))
	hasProjection := named.Kind == decode.Projected || keys[projectionKey] != 0 || keys[methodKey] != 0
	switch {
	case model == projectedModel, hasProjection:
		s := System{Kind: decode.Projected, MetresPerUnit: cmp.Or(unitSizes[keys[linearUnitsKey]], size(keys[linearSizeKey]), named.MetresPerUnit)}
		s.Mercator = named.Mercator || keys[methodKey] == mercatorMethod ||
			keys[projectionKey] == webMercatorProjection || keys[projectionKey] == worldMercatorProjection
		return compound([]System{s, heights, named})
	case model == geocentricModel, base.Kind == decode.Projected:
		return System{Kind: decode.Projected, MetresPerUnit: cmp.Or(unitSizes[keys[geocentricUnitsKey]], base.MetresPerUnit), Mercator: base.Mercator}
	case base.Unusable != nil:
		return base
	case model != geographicModel && (base.Kind != geographic.Kind || keys[projectedKey] != 0):
		return heights
	case slices.Contains(sexagesimalUnits, keys[angleUnitKey]):
		return notDegrees
	}
	angle, known := unitSizes[keys[angleUnitKey]]
	if !known {
		angle = keys[angleSizeKey]
	}
	if stated := angular(angle, 0, 0); stated.Unusable != nil {
		return stated
	}
	return compound([]System{geographic, heights, base})
}

// GeoKeysOf returns the keys that name a system, or nil if it has no code that they can hold.
func GeoKeysOf(id decode.SystemID) GeoKeys {
	code := id.Code
	if code == esriWebMercatorCode || code == googleMercatorCode {
		code = webMercatorCode
	}
	var keys GeoKeys
	switch kind := FromEPSG(code).Kind; {
	case code >= userDefined, kind == decode.UnknownCRS:
		return nil
	case kind == decode.Geographic:
		keys = GeoKeys{modelKey: geographicModel, geodeticKey: float64(code)}
	default:
		keys = GeoKeys{modelKey: projectedModel, projectedKey: float64(code)}
	}
	if id.VerticalCode != 0 && id.VerticalCode < userDefined {
		keys[verticalKey] = float64(id.VerticalCode)
	}
	for _, unit := range []float64{9001, 9002, 9003} {
		if decode.SameUnit(unitSizes[unit], id.MetresPerHeight) {
			keys[verticalUnitsKey] = unit
		}
	}
	return keys
}
