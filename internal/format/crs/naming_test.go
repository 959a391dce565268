package crs

import (
	"maps"
	"testing"
)

func TestWGS84IsKnownInEveryDialect(t *testing.T) {
	for text, want := range map[string]bool{
		WGS84: true, wgs84: true, `GEOGCS["GCS_WGS_1984"]`: true, "EPSG:4979": true, "urn:ogc:def:crs:OGC:1.3:CRS84": true,
		`{"type":"GeographicCRS","name":"WGS 84 (CRS84)"}`: true, "+proj=longlat +datum=WGS84": true,
		"": false, "EPSG:4267": false, "OGC:CRS27": false, "EPSG:4326+8228": false, utm: false, "+proj=utm +datum=WGS84": false, unknownDatum: false,
	} {
		if IsWGS84(Identify(text)) != want {
			t.Errorf("%s: want %v", text, want)
		}
	}
}

func TestKeysAreNamedOnlyWhereTheirCodesSayAll(t *testing.T) {
	for want, keys := range map[string]GeoKeys{
		"urn:ogc:def:crs:EPSG::26910": {projectedKey: 26910, linearUnitsKey: 9001},
		"EPSG:26910+6360":             {projectedKey: 26910, verticalKey: 5703, verticalUnitsKey: 9003},
		"":                            {projectedKey: 26910, linearUnitsKey: 9002},
		unknownDatum:                  {modelKey: geographicModel, geodeticKey: userDefined},
	} {
		if got := ShortName(identifyGeoKeys(keys)); got != want {
			t.Errorf("%v: got %q, want %q", keys, got, want)
		}
	}
}

func TestNamesBecomeKeys(t *testing.T) {
	for text, want := range map[string]GeoKeys{
		"EPSG:26910+6360": {modelKey: projectedModel, projectedKey: 26910, verticalKey: 6360, verticalUnitsKey: 9003},
		"ESRI:102100":     {modelKey: projectedModel, projectedKey: 3857},
		"EPSG:4267":       {modelKey: geographicModel, geodeticKey: 4267},
		"ESRI:102003":     nil,
	} {
		if got := GeoKeysOf(Identify(text)); !maps.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}
