package crs

// GeoKeys holds the GeoTIFF keys whose values are single numbers, by their ids.
type GeoKeys map[uint16]float64

// The keys that matter, from OGC GeoTIFF 1.1.
const (
	modelKey         = 1024
	geodeticKey      = 2048
	angleUnitKey     = 2054
	angleSizeKey     = 2055
	projectedKey     = 3072
	projectionKey    = 3074
	methodKey        = 3075
	verticalKey      = 4096
	verticalUnitsKey = 4099
)

// The values of modelKey.
const projectedModel, geographicModel, geocentricModel = 1, 2, 3

// unitSizes holds EPSG's units of length in metres, and its units of angle in radians.
var unitSizes = map[float64]float64{
	9001: 1, 9002: metresPerFoot, 9003: metresPerSurveyFoot, 9014: 6 * metresPerFoot, 9036: 1000, 1033: 0.01, 1025: 0.001,
	9101: 1, 9102: radiansPerDegree, 9103: radiansPerDegree / 60, 9104: radiansPerDegree / 3600,
	9105: 0.9 * radiansPerDegree, 9106: 0.9 * radiansPerDegree, 9109: 1e-6, 9122: radiansPerDegree,
}

// FromGeoKeys describes the system that GeoTIFF keys define.
func FromGeoKeys(keys GeoKeys) System {
	model := keys[modelKey]
	base := FromEPSG(int(keys[geodeticKey]))
	// A projection also names the geographic system that it starts from, and some writers then get the model wrong.
	hasProjection := FromEPSG(int(keys[projectedKey])) == projected || keys[projectionKey] != 0 || keys[methodKey] != 0
	switch {
	case model == projectedModel, model == geocentricModel, hasProjection, base == projected:
		return projected
	case base.Unusable != nil:
		return base
	case model != geographicModel && (base.Kind != geographic.Kind || keys[projectedKey] != 0):
		return System{}
	}
	angle, known := unitSizes[keys[angleUnitKey]]
	if !known {
		angle = keys[angleSizeKey]
	}
	// The unit's own key comes first: many files pair the code of a system in metres with a unit of feet.
	stated := angular(angle, unitSizes[keys[verticalUnitsKey]], 0)
	return compound([]System{stated, FromEPSG(int(keys[verticalKey])), base})
}
