package crs

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// This file extracts what is needed to compare two reference systems, without the EPSG database.

// WGS 84 has one code without heights and one with them.
const wgs84Code, wgs84WithHeightsCode = 4326, 4979

// Identify returns the identity of the system that text defines or names, in any form that
// [FromText] reads.
func Identify(text string) decode.SystemID {
	text = strings.Trim(text, "\x00\ufeff \t\r\n")
	var id decode.SystemID
	switch upper := strings.ToUpper(text); {
	case len(text) > maxText, text == UnknownPlane, text == "null":
		return id
	case IsPROJJSON(text):
		var d identifiedJSON
		if json.Unmarshal([]byte(text), &d) == nil {
			id = d.identify()
		}
	case IsWKT(text):
		whole, _, _ := parseContents(text+"]", 0) // What cannot be parsed is empty.
		id = whole.identify()
	case isPROJString(upper):
		id.Name, id.Definition = text, strings.Join(slices.Sorted(slices.Values(strings.Fields(upper))), " ")
	default:
		if codes := append(codesIn(upper), 0); codes[0] != 0 {
			id.Code, id.VerticalCode = codeOf(strconv.Itoa(codes[0])), codes[1]
			text = nameOf(codes[0], codes[1])
		}
	}
	id.Text = text
	return FromText(text).describe(id)
}

// describe adds a system's units, and whether it is Mercator, to what identifies it.
func (s System) describe(id decode.SystemID) decode.SystemID {
	id.MetresPerUnit, id.MetresPerHeight, id.Mercator = s.MetresPerUnit, s.MetresPerHeight, s.Mercator
	return id
}

// Declare returns what a file declares in a text of any form that [FromText] reads. by says where
// the text came from, for use in messages.
func Declare(by, text string) decode.Declared { return FromText(text).declare(by, Identify(text)) }

// DeclareGeoKeys is [Declare] for GeoTIFF keys.
func DeclareGeoKeys(by string, keys GeoKeys) decode.Declared {
	return FromGeoKeys(keys).declare(by, identifyGeoKeys(keys))
}

func (s System) declare(by string, id decode.SystemID) decode.Declared {
	return decode.Declared{By: by, CRS: s.Kind, System: id, MetresPerHeight: s.MetresPerHeight, BadGeometry: s.Unusable}
}

// codeOf parses an EPSG code, and maps both of WGS 84's to one. It returns 0 if text is not a code.
func codeOf(text string) int {
	code, err := strconv.Atoi(text)
	switch {
	case err != nil, code == userDefined:
		return 0
	case code == wgs84WithHeightsCode:
		return wgs84Code
	}
	return code
}

// codeBy is [codeOf], but returns 0 for the code of another authority than EPSG or Esri.
func codeBy(authority, text string) int {
	if !strings.EqualFold(authority, "EPSG") && !strings.EqualFold(authority, "ESRI") {
		return 0
	}
	return codeOf(text)
}

// definitionOf returns a fingerprint of a projection's parameters that is the same in every
// dialect. Dialects differ in the names, order and last digits of parameters, and may omit those
// that are 0.
func definitionOf(numbers []float64) string {
	var words []string
	for _, x := range numbers {
		if x != 0 {
			words = append(words, strconv.FormatFloat(x, 'g', 9, 64))
		}
	}
	slices.Sort(words)
	return strings.Join(words, " ")
}

// identify describes the horizontal part of a system.
func (e element) identify() decode.SystemID {
	switch e.keyword {
	case "", "COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS", "COORDINATEMETADATA":
		if len(e.children) == 0 {
			return decode.SystemID{}
		}
		return e.children[0].identify()
	}
	authority := e.child("AUTHORITY", "ID")
	id := decode.SystemID{Name: e.value(0), Code: codeBy(authority.value(0), authority.value(1))}
	if e.system().Kind != decode.Projected {
		return id
	}
	base := e.child("GEOGCS", "BASEGEOGCRS", "BASEGEODCRS")
	ellipsoid := base.child("DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE").child("SPHEROID", "ELLIPSOID")
	numbers := []float64{ellipsoid.number(), e.unit(0, "UNIT", "LENGTHUNIT")}
	for _, child := range slices.Concat(e.children, e.child("CONVERSION").children) {
		if child.keyword == "PARAMETER" {
			x, _ := strconv.ParseFloat(child.value(1), 64) // Text that is not a number counts as absent.
			numbers = append(numbers, x)
		}
	}
	id.Definition = definitionOf(numbers)
	return id
}

// identifiedJSON is the part of a PROJJSON object that tells it from others.
type identifiedJSON struct {
	Name string
	ID   struct {
		Authority string
		Code      any
	}
	Source     *identifiedJSON `json:"source_crs"`
	Components []identifiedJSON
	Conversion struct{ Parameters []struct{ Value any } }
	Axes       struct{ Axis []struct{ Unit any } } `json:"coordinate_system"`
}

func (d *identifiedJSON) identify() decode.SystemID {
	switch {
	case d.Source != nil:
		return d.Source.identify()
	case len(d.Components) > 0:
		id := d.Components[0].identify()
		if len(d.Components) > 1 {
			id.VerticalCode = d.Components[1].identify().Code
		}
		return id
	}
	var numbers []float64
	for _, parameter := range d.Conversion.Parameters {
		x, _ := parameter.Value.(float64)
		numbers = append(numbers, x)
	}
	if numbers != nil && len(d.Axes.Axis) > 0 {
		numbers = append(numbers, unitSize(d.Axes.Axis[0].Unit))
	}
	return decode.SystemID{Name: d.Name, Code: codeBy(d.ID.Authority, fmt.Sprint(d.ID.Code)), Definition: definitionOf(numbers)}
}

// identifyGeoKeys returns the identity of the system that GeoTIFF keys define.
func identifyGeoKeys(keys GeoKeys) decode.SystemID {
	system := FromGeoKeys(keys)
	id := system.describe(decode.SystemID{VerticalCode: verticalIn(int(keys[verticalKey]), system.MetresPerHeight)})
	if system.Kind != decode.Projected {
		id.Code = codeOf(fmt.Sprint(keys[geodeticKey]))
	} else if id.Code = codeOf(fmt.Sprint(keys[projectedKey])); id.Code == 0 {
		var numbers []float64
		for key := uint16(projectionKey); key <= lastParameterKey; key++ {
			numbers = append(numbers, keys[key])
		}
		id.Definition = definitionOf(numbers)
	}
	switch {
	case system.Kind == decode.Geographic && id.Code == 0:
		id.Text = unknownDatum
	case system.Kind == decode.Geographic, id.Code != 0 && decode.SameUnit(FromEPSG(id.Code).MetresPerUnit, id.MetresPerUnit):
		id.Text = nameOf(id.Code, id.VerticalCode)
	}
	return id
}

// navd88 holds the codes of North America's usual heights in metres, in feet and in US survey feet.
var navd88 = []int{5703, 8228, 6360}

// verticalIn returns the code of the given vertical system's variant in the given unit, or 0 if
// none is known.
func verticalIn(code int, metresPerHeight float64) int {
	candidates := []int{code}
	if slices.Contains(navd88, code) {
		candidates = navd88
	}
	for _, candidate := range candidates {
		if vertical.has(candidate) && decode.SameUnit(FromEPSG(candidate).MetresPerHeight, metresPerHeight) {
			return candidate
		}
	}
	return 0
}
