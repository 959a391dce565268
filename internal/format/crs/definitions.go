package crs

import (
	"fmt"

	"github.com/geohost/geohost/internal/format/decode"
)

// This file defines the commonest systems from their EPSG codes, for outputs in which a code is not enough.

const grs80 = `"GRS 1980",6378137,298.257222101`

// datums holds geodetic datums under the code of their system of degrees, with that system's name.
var datums = map[int]struct{ system, name, ellipsoid string }{
	wgs84Code: {"WGS 84", "World Geodetic System 1984", `"WGS 84",6378137,298.257223563`},
	4258:      {"ETRS89", "European Terrestrial Reference System 1989", grs80},
	4267:      {"NAD27", "North American Datum 1927", `"Clarke 1866",6378206.4,294.978698213898`},
	4269:      {"NAD83", "North American Datum 1983", grs80},
	4283:      {"GDA94", "Geocentric Datum of Australia 1994", grs80},
	6318:      {"NAD83(2011)", "NAD83 (National Spatial Reference System 2011)", grs80},
	7844:      {"GDA2020", "Geocentric Datum of Australia 2020", grs80},
}

// southernNorthing is the false northing of UTM south of the equator, in metres.
const southernNorthing = 10_000_000

// utmSeries lists runs of UTM zones, in which a zone's code is base plus its number. name is the
// format of a zone's name.
var utmSeries = []struct {
	base, first, last, datum, northing int
	name                               string
}{
	{32600, 1, 60, wgs84Code, 0, "UTM zone %dN"},
	{32700, 1, 60, wgs84Code, southernNorthing, "UTM zone %dS"},
	{25800, 28, 37, 4258, 0, "UTM zone %dN"},
	{26700, 1, 22, 4267, 0, "UTM zone %dN"},
	{26900, 1, 23, 4269, 0, "UTM zone %dN"},
	{28300, 48, 58, 4283, southernNorthing, "MGA zone %d"},
	{6329, 1, 19, 6318, 0, "UTM zone %dN"},
	{7800, 46, 59, 7844, southernNorthing, "MGA zone %d"},
}

const navd88Datum = "North American Vertical Datum 1988"

// heightSystems is keyed by the code of each vertical system.
var heightSystems = map[int]struct {
	name, datum string
	metres      float64
}{
	3855: {"EGM2008 height", "EGM2008 geoid", 1},
	5773: {"EGM96 height", "EGM96 geoid", 1},
	5703: {"NAVD88 height", navd88Datum, 1},
	8228: {"NAVD88 height (ft)", navd88Datum, metresPerFoot},
	6360: {"NAVD88 height (ftUS)", navd88Datum, metresPerSurveyFoot},
}

// esriWebMercator is the name of Web Mercator in a shapefile, which gives no code.
const esriWebMercator = "WGS_1984_Web_Mercator_Auxiliary_Sphere"

// definitionByCode returns the well-known text of a system that is known by its code, or "".
// A system that has a text of its own is never given another, except Web Mercator, which WKT 1 cannot express.
func definitionByCode(id decode.SystemID) string {
	code := id.Code
	if code == esriWebMercatorCode || code == googleMercatorCode || id.Name == esriWebMercator {
		code = webMercatorCode
	}
	if id.Text == "" || IsWKT(id.Text) && (code != webMercatorCode || id.MetresPerHeight != 0 || id.MetresPerUnit != 1) {
		return ""
	}
	name, horizontal := defineHorizontal(code)
	if id.VerticalCode == 0 || horizontal == "" {
		return horizontal
	}
	heights, known := heightSystems[id.VerticalCode]
	if !known {
		return ""
	}
	return fmt.Sprintf(`COMPD_CS["%s + %s",%s,VERT_CS["%[2]s",VERT_DATUM["%[4]s",2005],UNIT["unit",%v],AUTHORITY["EPSG","%d"]]]`,
		name, heights.name, horizontal, heights.datum, heights.metres, id.VerticalCode)
}

// defineHorizontal returns the name and the well-known text of a system of degrees or a projection, or "".
func defineHorizontal(code int) (name, text string) {
	if d, known := datums[code]; known {
		return d.system, fmt.Sprintf(`GEOGCS["%s",DATUM["%s",SPHEROID[%s]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","%d"]]`,
			d.system, d.name, d.ellipsoid, code)
	}
	if code == webMercatorCode {
		return defineProjected(code, wgs84Code, "Pseudo-Mercator", `PROJECTION["Popular_Visualisation_Pseudo_Mercator"],`+
			`PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",0],PARAMETER["false_easting",0],PARAMETER["false_northing",0]`)
	}
	for _, series := range utmSeries {
		if zone := code - series.base; series.first <= zone && zone <= series.last {
			meridian := 6*zone - 183 // The zones are 6 degrees wide, and the first starts at 180 degrees west.
			return defineProjected(code, series.datum, fmt.Sprintf(series.name, zone), fmt.Sprintf(`PROJECTION["Transverse_Mercator"],`+
				`PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",%d],PARAMETER["scale_factor",0.9996],`+
				`PARAMETER["false_easting",500000],PARAMETER["false_northing",%d]`, meridian, series.northing))
		}
	}
	return "", ""
}

// defineProjected is [defineHorizontal] for a grid in metres, given its projection with the parameters.
func defineProjected(code, datumCode int, grid, projection string) (name, text string) {
	name, base := defineHorizontal(datumCode)
	name += " / " + grid
	return name, fmt.Sprintf(`PROJCS["%s",%s,%s,UNIT["metre",1],AUTHORITY["EPSG","%d"]]`, name, base, projection, code)
}
