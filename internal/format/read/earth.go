package read

import (
	"math"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// The WGS 84 ellipsoid.
const (
	equatorialRadius    = 6378137 // metres
	flattening          = 1 / 298.257223563
	eccentricitySquared = flattening * (2 - flattening)
)

// geodeticRanges are those of a longitude, a latitude and a height.
var geodeticRanges = [3]valueRange{
	{"longitude", -180, 360, geodeticHint},
	{"latitude", -90, 90, geodeticHint},
	{noun: "height", low: -sdk.MaxCoordinate / 2, high: sdk.MaxCoordinate / 2},
}

var geodeticHint = setting.Plain("; a scan in degrees, and its queries, have a longitude, a latitude and a height, in that order")

// EarthCentred returns points of longitude, latitude and height in metres as Earth-centred metres on WGS 84.
func EarthCentred(points sdk.Points) (sdk.Points, error) {
	if points.Dim != len(geodeticRanges) {
		return points, decode.Invalid("a point has %d coordinates%s", points.Dim, geodeticHint)
	}
	for i, x := range points.Coords {
		if valid := geodeticRanges[i%points.Dim]; !(x >= valid.low && x <= valid.high) {
			return points, decode.Invalid("%s", valid.problem(x))
		}
	}
	converted := sdk.Points{Dim: points.Dim, Coords: append([]float64(nil), points.Coords...)}
	toEarthCentred(converted, 1)
	return converted, nil
}

// toEarthCentred converts points of longitude, latitude and height in place.
func toEarthCentred(points sdk.Points, metresPerHeight float64) {
	const radiansPerDegree = math.Pi / 180
	for i := range points.Len() {
		p := points.At(i)
		sinLon, cosLon := stablemath.Sincos(float64(p[0] * radiansPerDegree))
		sinLat, cosLat := stablemath.Sincos(float64(p[1] * radiansPerDegree))
		height := float64(p[2] * metresPerHeight)
		// normal is the distance from the surface to the Earth's axis, along the vertical.
		normal := equatorialRadius / math.Sqrt(1-float64(eccentricitySquared*sinLat*sinLat))
		fromAxis := (normal + height) * cosLat
		p[0], p[1] = fromAxis*cosLon, fromAxis*sinLon
		p[2] = (float64(normal*(1-eccentricitySquared)) + height) * sinLat
	}
}
