package crs

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// element is a keyword of well-known text, with what its brackets hold.
type element struct {
	keyword  string // in upper case
	values   []string
	children []element
}

// fromWKT reads the well-known text of ISO 19162, or the older kind in the OGC's or Esri's dialect.
func fromWKT(text string) System {
	// Esri writes a compound system as its parts, one after another.
	whole, rest, ok := parseContents(text+"]", 0)
	if !ok || rest != "" {
		return System{}
	}
	return whole.parts()
}

// parseContents reads values and elements up to the bracket that closes them, and returns the text after that.
func parseContents(text string, depth int) (e element, rest string, ok bool) {
	for depth < maxDepth {
		text = strings.TrimLeft(text, ", \t\r\n")
		end := strings.IndexAny(text, `,[]()"`)
		if end < 0 {
			break
		}
		word := strings.TrimSpace(text[:end])
		mark := text[end]
		text = text[end+1:]
		if mark == '[' || mark == '(' {
			var child element
			child, text, ok = parseContents(text, depth+1)
			if !ok {
				break
			}
			child.keyword = strings.ToUpper(word)
			e.children = append(e.children, child)
			continue
		}
		if mark == '"' {
			word, text = cutQuoted(text)
		}
		if word != "" || mark == '"' {
			e.values = append(e.values, word)
		}
		if mark == ']' || mark == ')' {
			return e, text, true
		}
	}
	return element{}, "", false
}

// cutQuoted splits text at the first quote that is not doubled.
func cutQuoted(text string) (quoted, rest string) {
	_, rest, _ = strings.Cut(text, `"`)
	for strings.HasPrefix(rest, `"`) {
		_, rest, _ = strings.Cut(rest[1:], `"`)
	}
	return strings.TrimSuffix(text[:len(text)-len(rest)], `"`), rest
}

func (e element) system() System {
	switch e.keyword {
	case "PROJCS", "PROJCRS", "PROJECTEDCRS", "DERIVEDPROJCRS", "GEOCCS":
		return e.projected()
	case "GEOGCS", "GEOGCRS", "GEOGRAPHICCRS":
		return e.geographic()
	case "GEODCRS", "GEODETICCRS", "ENGCRS", "ENGINEERINGCRS":
		switch strings.ToLower(e.child("CS").value(0)) {
		case "cartesian":
			return e.projected()
		case "ellipsoidal":
			return e.geographic()
		}
	case "VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS":
		return System{MetresPerHeight: e.unit(0, "UNIT", "LENGTHUNIT")}
	case "COMPD_CS", "COMPOUNDCRS", "SOURCECRS", "COORDINATEMETADATA":
		return e.parts()
	case "BOUNDCRS":
		return e.child("SOURCECRS").system()
	}
	// LOCAL_CS counts as unknown, since writers use it for any system that they could not identify.
	return System{}
}

func (e element) parts() System {
	var parts []System
	for _, child := range e.children {
		parts = append(parts, child.system())
	}
	return compound(parts)
}

func (e element) geographic() System {
	ellipsoid := e.child("DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE").child("SPHEROID", "ELLIPSOID")
	radius := ellipsoid.number() * cmp.Or(ellipsoid.child("UNIT", "LENGTHUNIT").number(), 1)
	height := cmp.Or(e.heightUnit(), e.child("LENGTHUNIT").number())
	return angular(e.unit(0, "UNIT", "ANGLEUNIT"), height, radius)
}

func (e element) projected() System {
	method := cmp.Or(e.child("PROJECTION").value(0), e.child("CONVERSION").child("METHOD", "PROJECTION").value(0))
	return System{Kind: decode.Projected, MetresPerUnit: e.unit(0, "UNIT", "LENGTHUNIT"), MetresPerHeight: e.heightUnit(), Mercator: isMercator(method)}
}

// heightUnit returns the unit that a system gives to its third axis alone, or 0. Esri's dialect has two ways of its own.
func (e element) heightUnit() float64 {
	return cmp.Or(e.axis(2).child("UNIT", "LENGTHUNIT").number(), e.child("LINUNIT").number(), e.child("VERTCS", "VERT_CS").system().MetresPerHeight)
}

// unit returns the size of an axis's unit, or 0. WKT gives the unit either inside the axis or once
// for all axes.
func (e element) unit(axis int, keywords ...string) float64 {
	return cmp.Or(e.axis(axis).child(keywords...).number(), e.child(keywords...).number())
}

// axis returns the axis of an index, or an empty element.
func (e element) axis(index int) element {
	axes := slices.DeleteFunc(slices.Clone(e.children), func(child element) bool { return child.keyword != "AXIS" })
	if index >= len(axes) {
		return element{}
	}
	return axes[index]
}

// child returns the first child that has one of the keywords, or an empty element.
func (e element) child(keywords ...string) element {
	for _, child := range e.children {
		if slices.Contains(keywords, child.keyword) {
			return child
		}
	}
	return element{}
}

func (e element) value(index int) string {
	if index >= len(e.values) {
		return ""
	}
	return e.values[index]
}

// number returns the size that follows the name of a unit or an ellipsoid, or 0.
func (e element) number() float64 {
	x, _ := strconv.ParseFloat(e.value(1), 64) // Text that is not a number counts as absent.
	if x != 1 {
		return size(x)
	}
	// WKT requires a size, so writers that do not know it put 1, even for a unit named "unknown" or
	// "foot". The name then decides.
	name := strings.ToLower(e.value(0))
	isFoot := strings.Contains(name, "foot") || strings.Contains(name, "feet") || strings.Contains(name, "ft")
	switch {
	case name == "unknown":
		return 0
	case isFoot && (strings.Contains(name, "us") || strings.Contains(name, "survey")):
		return metresPerSurveyFoot
	case isFoot:
		return metresPerFoot
	}
	return 1
}
