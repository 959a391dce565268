package crs

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// This file produces the names and definitions of reference systems for output files.

// Definitions in well-known text.
const (
	// WGS84 is longitude and latitude on WGS 84.
	WGS84 = `GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],` +
		`PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]`
	// UnknownPlane says only that coordinates are lengths, where they would otherwise be taken for degrees.
	UnknownPlane = `ENGCRS["unknown",EDATUM["unknown"],CS[Cartesian,2],AXIS["x",east],AXIS["y",north],LENGTHUNIT["unknown",1]]`
	// unknownDatum says only that they are degrees.
	unknownDatum = `GEOGCS["unknown",DATUM["unknown",SPHEROID["GRS 1980",6378137,298.257222101]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]`
)

// Web Mercator has an EPSG code, and two older codes from Esri and Google.
const webMercatorCode, esriWebMercatorCode, googleMercatorCode = 3857, 102100, 900913

func authorityOf(code int) string {
	if code > userDefined && code != googleMercatorCode {
		return "ESRI"
	}
	return "EPSG"
}

// nameOf names a system as PROJ does. verticalCode is 0 if there is none.
func nameOf(code, verticalCode int) string {
	name := fmt.Sprint(authorityOf(code), ":", code)
	switch {
	case verticalCode == 0:
		return name
	case authorityOf(verticalCode) == authorityOf(code):
		return fmt.Sprint(name, "+", verticalCode)
	}
	return name + "+" + nameOf(verticalCode, 0)
}

// ShortName returns a system's URN, where its code says all that matters, and otherwise its text.
func ShortName(id decode.SystemID) string {
	if id.Text == "" || id.Code == 0 || id.MetresPerHeight != 0 {
		return id.Text
	}
	if named := FromEPSG(id.Code); named.Kind == decode.UnknownCRS || named.MetresPerUnit != 0 && !decode.SameUnit(named.MetresPerUnit, id.MetresPerUnit) {
		return id.Text
	}
	return fmt.Sprintf("urn:ogc:def:crs:%s::%d", authorityOf(id.Code), id.Code)
}

// IsWKT reports whether the text of a system is well-known text.
func IsWKT(text string) bool { return !IsPROJJSON(text) && strings.ContainsAny(text, "[(") }

// IsPROJJSON reports whether the text of a system is PROJJSON.
func IsPROJJSON(text string) bool { return strings.HasPrefix(text, "{") }

// wgs84Name matches, in upper case, the names of that system in each dialect, the OGC's, and its datum in a PROJ string.
var wgs84Name = regexp.MustCompile(`^(?:GCS_)?WGS[ _]?(?:19)?84(?: \(CRS84\))?$|^[^[({]*CRS:?84H?$|\+DATUM=WGS84`)

// IsWGS84 reports whether a system is what GeoJSON and GeoParquet assume: degrees on WGS 84, with any heights in metres.
func IsWGS84(id decode.SystemID) bool {
	if OfText(id.Text) != decode.Geographic || id.MetresPerHeight != 0 && id.MetresPerHeight != 1 {
		return false
	}
	return id.Code == wgs84Code || wgs84Name.MatchString(strings.ToUpper(id.Name)) || wgs84Name.MatchString(strings.ToUpper(id.Text))
}
