package crs

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
)

const (
	wgs84   = `GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]`
	utm     = `PROJCS["UTM",` + wgs84 + `,PROJECTION["Transverse_Mercator"],UNIT["metre",1]]`
	utmJSON = `{"type":"ProjectedCRS","coordinate_system":{"subtype":"Cartesian","axis":[{"unit":"metre"},{"unit":"metre"}]}}`
	degrees = `{"type":"GeographicCRS","coordinate_system":{"subtype":"ellipsoidal","axis":[{"unit":"degree"},{"unit":"degree"}]}}`
)

var (
	projected      = System{Kind: decode.Projected}
	inMetres       = System{Kind: decode.Projected, MetresPerUnit: 1}
	onMercator     = System{Kind: decode.Projected, MetresPerUnit: 1, Mercator: true}
	feetOverMetres = System{Kind: decode.Projected, MetresPerUnit: 1, MetresPerHeight: metresPerFoot}
	metresOverFeet = System{Kind: decode.Projected, MetresPerUnit: metresPerSurveyFoot, MetresPerHeight: 1}
	feet           = System{Kind: geographic.Kind, MetresPerHeight: metresPerFoot}
	surveyFeet     = System{Kind: geographic.Kind, MetresPerHeight: metresPerSurveyFoot}
)

var texts = map[System][]string{
	geographic: {
		"EPSG:4326", "epsg:4269", "4326", "srid:4326", "EPSG:6318", "EPSG:7844", "EPSG:4979", "EPSG:5498", "ESRI:104199", "+init=epsg:4326",
		"OGC:CRS84", "CRS:84", "urn:ogc:def:crs:OGC:1.3:CRS84", "urn:ogc:def:crs:EPSG::4326", "urn:ogc:def:crs:EPSG:6.6:4326",
		"http://www.opengis.net/def/crs/EPSG/0/4258", "http://www.opengis.net/def/crs/OGC/0/CRS84h", "+proj=longlat +datum=WGS84",
		wgs84, "\ufeff" + wgs84 + "\r\n\x00", strings.NewReplacer("[", " (", "]", ")\n").Replace(wgs84),
		`GEODCRS["a ""PROJCS["" b",CS[ellipsoidal,2],AXIS["lat",north],AXIS["lon",east],ANGLEUNIT["degree",0.01745329]]`,
		`GEOGCRS["",DATUM["",ELLIPSOID["Clarke 1858",20926348,294.26,LENGTHUNIT["foot",0.3047972654]]]]`,
		`{"datum":{"ellipsoid":{"semi_major_axis":{"value":20926348,"unit":{"conversion_factor":0.3047972654}}}},` + degrees[1:],
		`BOUNDCRS[SOURCECRS[` + wgs84 + `],TARGETCRS[PROJCRS["x"]]]`,
		degrees, `{"id":{"authority":"OGC","code":"CRS84"}}`, `{"id":{"authority":"EPSG","code":4326}}`,
	},
	projected: {
		`GEOCCS["x"]`, `GEODCRS["x",CS[Cartesian,3]]`, UnknownPlane,
		`COMPD_CS["x",PROJCS["UTM",` + wgs84 + `]]`, `{"type":"GeodeticCRS","coordinate_system":{"subtype":"Cartesian"}}`,
		`{"type":"BoundCRS","source_crs":{"type":"ProjectedCRS"},"target_crs":` + degrees + `}`,
	},
	inMetres: {
		"EPSG:32610", "EPSG:27700", "EPSG:4087", "EPSG:4978", "EPSG:4647", "EPSG:7415", "+proj=utm +zone=10 +datum=WGS84", "+proj=tmerc", utm, utmJSON,
		strings.Replace(utm, "Transverse_Mercator", "Hotine_Oblique_Mercator", 1),
	},
	onMercator: {
		"EPSG:3857", "EPSG:3395", "EPSG:3785", "ESRI:102100", "ESRI:54004", "EPSG:900913", "+proj=merc +a=6378137", "+proj=webmerc",
		strings.Replace(utm, "Transverse_Mercator", "Mercator_1SP", 1), strings.Replace(utm, "Transverse_Mercator", "Mercator_Auxiliary_Sphere", 1),
		`PROJCRS["x",CONVERSION["y",METHOD["Popular Visualisation Pseudo Mercator"]],CS[Cartesian,2],LENGTHUNIT["metre",1]]`,
		`{"conversion":{"method":{"name":"Mercator (variant A)"}},` + utmJSON[1:], `{"type":"ProjectedCRS","id":{"authority":"EPSG","code":3857}}`,
	},
	feetOverMetres: {
		"EPSG:26910+8228", utm + `,VERTCS["h",UNIT["Foot",1.0]]`, "+proj=utm +zone=10 +vunits=ft", "+proj=utm +units=m +vto_meter=0.3048",
		`COMPD_CS["x",` + utm + `,VERT_CS["h",UNIT["foot",0.3048]]]`, utm + `,VERTCS["h",UNIT["Foot",0.3048]]`,
		utm[:len(utm)-1] + `,VERTCS["h",UNIT["Foot",0.3048]]]`,
		`COMPOUNDCRS["x",PROJCRS["y",CS[Cartesian,2],LENGTHUNIT["metre",1]],VERTCRS["h",CS[vertical,1],AXIS["H",up,LENGTHUNIT["foot",0.3048]]]]`,
		`PROJCRS["x",CS[Cartesian,3],AXIS["E",east,LENGTHUNIT["metre",1]],AXIS["N",north,LENGTHUNIT["metre",1]],AXIS["h",up,LENGTHUNIT["foot",0.3048]]]`,
		`{"components":[` + utmJSON + `,{"coordinate_system":{"subtype":"vertical","axis":[{"unit":{"conversion_factor":0.3048}}]}}]}`,
		strings.Replace(utmJSON, "}]", `},{"unit":{"conversion_factor":0.3048}}]`, 1),
	},
	metresOverFeet:       {"EPSG:2263+5703", "+proj=lcc +units=us-ft +vunits=m"},
	{MetresPerHeight: 1}: {"EPSG:5703"},
	feet: {
		"EPSG:4269+8228", "urn:ogc:def:crs,crs:EPSG::4269,crs:EPSG::8228",
		`COMPD_CS["x",` + wgs84 + `,VERT_CS["h",UNIT["foot",0.3048]]]`, wgs84 + `,VERTCS["h",UNIT["Foot",0.3048]]`,
		`GEOGCRS["x",CS[ellipsoidal,3],AXIS["lat",north],AXIS["lon",east],AXIS["h",up,LENGTHUNIT["foot",0.3048]]]`,
		`{"type":"CompoundCRS","components":[` + degrees + `,{"coordinate_system":{"subtype":"vertical","axis":[{"unit":{"conversion_factor":0.3048}}]}}]}`,
	},
	surveyFeet: {wgs84 + `,VERTCS["h",UNIT["US survey foot",1.0]]`, "EPSG:7406", "EPSG:4269+6360"},
	notDegrees: {
		"EPSG:4807", strings.Replace(wgs84, "0.0174532925199433", "0.015707963267949", 1),
		strings.ReplaceAll(degrees, `"degree"`, `{"conversion_factor":1}`),
	},
	notEarth: {"ESRI:104905", strings.Replace(wgs84, "6378137", "3396190", 1)},
	{}: {
		"", "EPSG:0", "EPSG:32767", "EPSG:99999999999999999999", "IAU:4326", "nonsense", "{", `{"type":7}`,
		`LOCAL_CS["Unknown"]`, wgs84[:40], wgs84 + "]", strings.Repeat("A[", 1000),
	},
}

func TestEveryFormOfText(t *testing.T) {
	for want, forms := range texts {
		for _, text := range forms {
			if got := FromText(text); got != want || OfText(text) != want.Kind {
				t.Errorf("%.200s: got %v, want %v", text, got, want)
			}
		}
	}
}

func TestUnitsOfPROJStrings(t *testing.T) {
	// The sizes are those that PROJ lists.
	for name, metres := range map[string]float64{
		"km": 1000, "dm": 0.1, "cm": 0.01, "mm": 0.001, "kmi": 1852,
		"ft": 0.3048, "yd": 0.9144, "mi": 1609.344, "fath": 1.8288, "ch": 20.1168, "link": 0.201168,
		"us-ft": 0.304800609601219, "us-yd": 0.914401828803658, "us-ch": 20.11684023368047, "us-mi": 1609.347218694437,
	} {
		if got := FromText("+proj=tmerc +units=" + name).MetresPerUnit; !decode.SameUnit(got, metres) {
			t.Errorf("%s is %v m, want %v", name, got, metres)
		}
	}
}

func TestGeoKeys(t *testing.T) {
	for want, forms := range map[System][]GeoKeys{
		geographic:     {{modelKey: 2}, {geodeticKey: 4269}, {modelKey: 2, geodeticKey: 32767, angleUnitKey: 9102}},
		projected:      {{modelKey: 1, geodeticKey: 4326}, {modelKey: 3}},
		inMetres:       {{modelKey: 2, geodeticKey: 4269, projectedKey: 26910}, {modelKey: 1, linearUnitsKey: 32767, linearSizeKey: 1}},
		onMercator:     {{projectedKey: 3857}, {methodKey: 7, linearUnitsKey: 9001}},
		feetOverMetres: {{projectedKey: 26910, verticalKey: 8228}, {projectedKey: 26910, verticalKey: 5703, verticalUnitsKey: 9002}},
		metresOverFeet: {{projectedKey: 2263, verticalKey: 5703}, {projectedKey: 26910, linearUnitsKey: 9003, verticalUnitsKey: 9001}},
		feet:           {{modelKey: 2, verticalKey: 5703, verticalUnitsKey: 9002}},
		surveyFeet:     {{modelKey: 2, verticalKey: 6360}},
		notDegrees:     {{modelKey: 2, angleUnitKey: 9101}, {modelKey: 2, angleUnitKey: 9110}, {modelKey: 2, angleUnitKey: 9114}, {modelKey: 2, geodeticKey: 4807}, {modelKey: 2, angleUnitKey: 32767, angleSizeKey: 2}},
		{}:             {nil, {geodeticKey: 4326, projectedKey: 32767}},
	} {
		for _, keys := range forms {
			if got := FromGeoKeys(keys); got != want {
				t.Errorf("%v: got %v, want %v", keys, got, want)
			}
		}
	}
}

func FuzzFromText(f *testing.F) {
	for _, forms := range texts {
		for _, text := range forms {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		s := FromText(text)
		if restated := PROJJSON(Identify(text)); restated != nil && !json.Valid(restated) {
			t.Errorf("got %s", restated)
		}
		if s.MetresPerHeight != size(s.MetresPerHeight) || s.Unusable != nil && s.Kind != (System{}).Kind {
			t.Errorf("got %v", s)
		}
	})
}
