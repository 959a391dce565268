package crs

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// This file converts well-known text to PROJJSON. Each step returns nil for what it cannot convert
// without loss.

type object = map[string]any

// method is a projection method under its EPSG name. parameters maps the lower-case parameter names
// of WKT 1 and Esri's dialect to those of EPSG.
type method struct {
	name       string
	parameters map[string]string
}

var (
	naturalOrigin = map[string]string{
		"latitude_of_origin": "Latitude of natural origin", "central_meridian": "Longitude of natural origin",
		"latitude_of_center": "Latitude of natural origin", "longitude_of_center": "Longitude of natural origin",
		"scale_factor": "Scale factor at natural origin", "false_easting": "False easting", "false_northing": "False northing",
	}
	falseOrigin = map[string]string{
		"latitude_of_origin": "Latitude of false origin", "central_meridian": "Longitude of false origin",
		"latitude_of_center": "Latitude of false origin", "longitude_of_center": "Longitude of false origin",
		"standard_parallel_1": "Latitude of 1st standard parallel", "standard_parallel_2": "Latitude of 2nd standard parallel",
		"false_easting": "Easting at false origin", "false_northing": "Northing at false origin",
	}
	// methods holds the projections of most national grids.
	methods = map[string]method{
		"transverse_mercator":                   {"Transverse Mercator", naturalOrigin},
		"gauss_kruger":                          {"Transverse Mercator", naturalOrigin},
		"oblique_stereographic":                 {"Oblique Stereographic", naturalOrigin},
		"double_stereographic":                  {"Oblique Stereographic", naturalOrigin},
		"lambert_conformal_conic_1sp":           {"Lambert Conic Conformal (1SP)", naturalOrigin},
		"lambert_conformal_conic_2sp":           {"Lambert Conic Conformal (2SP)", falseOrigin},
		"lambert_conformal_conic":               {"Lambert Conic Conformal (2SP)", falseOrigin},
		"albers_conic_equal_area":               {"Albers Equal Area", falseOrigin},
		"lambert_azimuthal_equal_area":          {"Lambert Azimuthal Equal Area", naturalOrigin},
		"popular_visualisation_pseudo_mercator": {"Popular Visualisation Pseudo Mercator", naturalOrigin},
		"albers":                                {"Albers Equal Area", falseOrigin},
	}
)

// PROJJSON returns a system's definition in PROJJSON. It returns nil if the system has only a code
// that [definitionByCode] lacks, or a definition of a kind that cannot be converted.
func PROJJSON(id decode.SystemID) json.RawMessage {
	if IsPROJJSON(id.Text) && json.Valid([]byte(id.Text)) {
		return json.RawMessage(id.Text)
	}
	whole, _, _ := parseContents(cmp.Or(definitionByCode(id), id.Text)+"]", 0) // What cannot be parsed is empty.
	restated := whole.toJSON()
	if restated == nil {
		return nil
	}
	text, _ := json.Marshal(restated) // A number that JSON cannot hold leaves nil.
	return text
}

func (e element) toJSON() (o object) {
	switch e.keyword {
	case "", "COMPD_CS", "COMPOUNDCRS":
		if len(e.children) == 1 {
			return e.children[0].toJSON()
		}
		o = e.compoundJSON()
	case "GEOGCS", "GEOGCRS", "BASEGEOGCRS":
		o = e.geographicJSON()
	case "PROJCS", "PROJCRS":
		o = e.projectedJSON()
	case "VERT_CS", "VERTCS", "VERTCRS":
		o = e.verticalJSON()
	}
	// The conversion would drop the third axis of a 3D projected or geographic system, so it declines
	// those.
	if o == nil || e.keyword != "" && e.heightUnit() != 0 && o["components"] == nil {
		return nil
	}
	o["name"] = cmp.Or(e.value(0), "unknown")
	authority := e.child("AUTHORITY", "ID")
	if code := codeBy(authority.value(0), authority.value(1)); code != 0 && e.axis(2).keyword == "" {
		o["id"] = object{"authority": strings.ToUpper(authority.value(0)), "code": code}
	}
	return o
}

func (e element) compoundJSON() object {
	if len(e.children) < 2 {
		return nil
	}
	horizontal, heights := e.children[0].toJSON(), e.children[1].toJSON()
	if horizontal == nil || heights == nil {
		return nil
	}
	return object{"type": "CompoundCRS", "components": []object{horizontal, heights}}
}

func (e element) geographicJSON() object {
	datum := e.child("DATUM", "ENSEMBLE")
	ellipsoid := datum.child("SPHEROID", "ELLIPSOID")
	flattening, _ := strconv.ParseFloat(ellipsoid.value(2), 64) // Text that is not a number counts as absent.
	meridian, _ := strconv.ParseFloat(e.child("PRIMEM").value(1), 64)
	if e.geographic() != geographic || ellipsoid.number() == 0 || flattening == 0 || meridian != 0 {
		return nil
	}
	radius := ellipsoid.number() * cmp.Or(ellipsoid.child("LENGTHUNIT").number(), 1)
	return object{
		"type": "GeographicCRS",
		"datum": object{
			"type": "GeodeticReferenceFrame", "name": strings.TrimPrefix(datum.value(0), "D_"),
			"ellipsoid": object{"name": ellipsoid.value(0), "semi_major_axis": radius, "inverse_flattening": flattening},
		},
		"coordinate_system": axesJSON("ellipsoidal", axisJSON("Geodetic latitude", "Lat", "north", "degree"), axisJSON("Geodetic longitude", "Lon", "east", "degree")),
	}
}

func (e element) projectedJSON() object {
	base, metres := e.child("GEOGCS", "BASEGEOGCRS").toJSON(), e.projected().MetresPerUnit
	conversion := e.conversionJSON(metres)
	isUsual := func(axis element) bool {
		return slices.Contains([]string{"", "east", "north"}, strings.ToLower(axis.value(1)))
	}
	if base == nil || conversion == nil || metres == 0 || !isUsual(e.axis(0)) || !isUsual(e.axis(1)) {
		return nil
	}
	unit := lengthJSON(metres)
	return object{
		"type": "ProjectedCRS", "base_crs": base, "conversion": conversion,
		"coordinate_system": axesJSON("Cartesian", axisJSON("Easting", "E", "east", unit), axisJSON("Northing", "N", "north", unit)),
	}
}

// conversionJSON returns the method and parameters of a projection, given the metres in its unit.
// WKT 2 uses EPSG's names already.
func (e element) conversionJSON(metres float64) object {
	conversion := e.child("CONVERSION")
	known := methods[strings.ToLower(e.child("PROJECTION").value(0))]
	var parameters []object
	for _, p := range slices.Concat(e.children, conversion.children) {
		if p.keyword != "PARAMETER" {
			continue
		}
		name, unit := p.value(0), p.statedUnit()
		if conversion.keyword == "" {
			name = known.parameters[strings.ToLower(name)]
			unit = impliedUnit(name, metres)
		}
		value, err := strconv.ParseFloat(p.value(1), 64)
		if err != nil || name == "" || unit == nil {
			return nil
		}
		parameters = append(parameters, object{"name": name, "value": value, "unit": unit})
	}
	if parameters == nil {
		return nil
	}
	name := cmp.Or(known.name, conversion.child("METHOD").value(0))
	return object{"name": cmp.Or(conversion.value(0), "unknown"), "method": object{"name": name}, "parameters": parameters}
}

// statedUnit returns the unit of a parameter of WKT 2, or nil.
func (e element) statedUnit() any {
	switch {
	case e.child("LENGTHUNIT").number() != 0:
		return lengthJSON(e.child("LENGTHUNIT").number())
	case decode.SameUnit(e.child("ANGLEUNIT").number(), radiansPerDegree):
		return "degree"
	case e.child("SCALEUNIT").number() == 1:
		return "unity"
	}
	return nil
}

// impliedUnit returns the unit of a parameter of WKT 1, given EPSG's name for it.
func impliedUnit(name string, metres float64) any {
	switch {
	case strings.HasPrefix(name, "Latitude"), strings.HasPrefix(name, "Longitude"):
		return "degree"
	case strings.HasPrefix(name, "Scale"):
		return "unity"
	}
	return lengthJSON(metres)
}

func (e element) verticalJSON() object {
	metres, datum := e.system().MetresPerHeight, e.child("VERT_DATUM", "VDATUM")
	// Esri's dialect marks depths, and heights that are shifted, by parameters.
	isUnusual := func(p element) bool {
		value, _ := strconv.ParseFloat(p.value(1), 64) // Text that is not a number counts as absent.
		return p.keyword == "PARAMETER" && (value < 0 || value != 0 && !strings.EqualFold(p.value(0), "Direction"))
	}
	if metres == 0 || datum.keyword == "" || slices.ContainsFunc(e.children, isUnusual) || strings.EqualFold(e.axis(0).value(1), "down") {
		return nil
	}
	return object{
		"type": "VerticalCRS", "datum": object{"type": "VerticalReferenceFrame", "name": datum.value(0)},
		"coordinate_system": axesJSON("vertical", axisJSON("Gravity-related height", "H", "up", lengthJSON(metres))),
	}
}

func axesJSON(subtype string, axes ...object) object { return object{"subtype": subtype, "axis": axes} }

func axisJSON(name, abbreviation, direction string, unit any) object {
	return object{"name": name, "abbreviation": abbreviation, "direction": direction, "unit": unit}
}

func lengthJSON(metres float64) any {
	name := "unit of length"
	switch {
	case metres == 1:
		return "metre"
	case decode.SameUnit(metres, metresPerFoot):
		name = "foot"
	case decode.SameUnit(metres, metresPerSurveyFoot):
		name = "US survey foot"
	}
	return object{"type": "LinearUnit", "name": name, "conversion_factor": metres}
}
