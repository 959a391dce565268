package crs

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// projUnits holds PROJ's units of length, in metres.
var projUnits = map[string]float64{
	"M": 1, "KM": 1000, "DM": 0.1, "CM": 0.01, "MM": 0.001, "KMI": 1852, "MI": 5280 * metresPerFoot,
	"FT": metresPerFoot, "YD": 3 * metresPerFoot, "FATH": 6 * metresPerFoot, "CH": 66 * metresPerFoot, "LINK": 0.66 * metresPerFoot,
	"US-FT": metresPerSurveyFoot, "US-YD": 3 * metresPerSurveyFoot, "US-CH": 66 * metresPerSurveyFoot, "US-MI": 5280 * metresPerSurveyFoot,
}

func isPROJString(upper string) bool { return strings.Contains(upper, "+PROJ=") }

// fromPROJString reads parameters such as +PROJ=UTM +ZONE=10 +VUNITS=US-FT, in upper case.
func fromPROJString(text string) System {
	values := map[string]string{}
	for _, word := range strings.Fields(text) {
		key, value, _ := strings.Cut(word, "=")
		values[key] = cmp.Or(values[key], value)
	}
	unit := func(nameKey, sizeKey string) float64 {
		metres, _ := strconv.ParseFloat(values[sizeKey], 64) // Text that is not a number counts as absent.
		return cmp.Or(size(metres), projUnits[values[nameKey]])
	}
	height := unit("+VUNITS", "+VTO_METER")
	method := values["+PROJ"]
	switch method {
	case "LONGLAT", "LATLONG", "LONLAT", "LATLON":
		return angular(0, height, 0)
	case "", "PIPELINE", "OB_TRAN": // These may yield angles or lengths.
		return System{}
	}
	s := System{Kind: decode.Projected, MetresPerUnit: unit("+UNITS", "+TO_METER"), MetresPerHeight: height}
	if values["+UNITS"] == "" && values["+TO_METER"] == "" {
		s.MetresPerUnit = 1
	}
	s.Mercator = method == "MERC" || method == "WEBMERC"
	return s
}
