package columns

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/geohost/geohost/internal/format/cells"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
)

// Reading says how one coordinate comes from the cells of a row.
type Reading struct {
	Field int
	// InGeometry is true if Field holds point geometries in the system SRID. The coordinate is then
	// their component Axis.
	InGeometry bool
	Axis, SRID int
	// AsText is true if Field may hold an angle of the given Kind in any notation, and not only a
	// number.
	AsText bool
	Kind   cells.Kind
	// Minutes, Seconds and Hemisphere are the fields with the rest of an angle, or NoField.
	Minutes, Seconds, Hemisphere int
	// Scale turns the numbers in those fields into degrees, or into the unit of the other axes. It is 1 if they are in that already.
	Scale float64
}

// Fields returns the fields that are read.
func (r Reading) Fields() []int {
	return without([]int{r.Field, r.Minutes, r.Seconds, r.Hemisphere}, decode.NoField)
}

func (r Reading) converts() bool {
	return r.InGeometry || r.AsText || r.Scale != 1 || len(r.Fields()) > 1
}

// degreesPer holds the sizes of the other units that a name may give an angle.
var degreesPer = map[string]float64{"h": 15, "rad": 180 / math.Pi}

// kindOf returns the sort of angle that a role is, and false if it is none.
func kindOf(role names.Role) (cells.Kind, bool) {
	switch role {
	case names.Latitude, names.GalacticLatitude, names.SkyLatitude:
		return cells.Latitude, true
	case names.Longitude, names.GalacticLongitude, names.SkyLongitude:
		return cells.Longitude, true
	case names.RightAscension:
		return cells.RightAscension, true
	case names.Declination:
		return cells.Declination, true
	}
	return 0, false
}

// readings says how each coordinate of a position is read. [chooser.applyUnits] completes them.
func (s chooser) readings(p position, free []int) []Reading {
	spare := without(free, p.coords...)
	readings := make([]Reading, len(p.coords))
	for axis, field := range p.coords {
		r := &readings[axis]
		*r = Reading{Field: field, Minutes: decode.NoField, Seconds: decode.NoField, Hemisphere: decode.NoField, Scale: 1}
		if field >= s.width {
			g := s.geometries[slices.IndexFunc(s.geometries, func(g geometry) bool { return slices.Contains(g.coords, field) })]
			r.Field, r.InGeometry, r.Axis, r.SRID = g.field, true, slices.Index(g.coords, field), g.srid
			continue
		}
		role := s.meanings[field].Role
		if _, isAngle := kindOf(role); !isAngle && onSphere(p.metric) {
			role = frameRoles[preferredFrames(p.metric.Name)[0]][1-axis]
		}
		kind, isAngle := kindOf(role)
		if !isAngle {
			continue
		}
		r.Kind, r.AsText = kind, s.holdsAngles(field, role)
		if onSphere(p.metric) || p.earthCentred {
			s.findParts(r, spare)
		}
	}
	if onSphere(p.metric) && p.basis != byDeclaration {
		s.findUnnamedHemispheres(readings, spare)
	}
	return readings
}

// holdsAngles reports whether any of a field's first cells is an angle that is no plain number.
func (s chooser) holdsAngles(field int, role names.Role) bool {
	kind, isAngle := kindOf(role)
	return isAngle && slices.ContainsFunc(s.Fields[field].Sample, func(cell string) bool {
		if _, isNumber := sampledNumber(cell); isNumber {
			return false
		}
		cell, _ = decode.FromCodePage(cell)
		_, err := cells.Angle(cell, kind)
		return err != cells.ErrNotAngle
	})
}

// findParts completes the reading of an angle with its unit, and with the spare fields that are named as its parts.
func (s chooser) findParts(r *Reading, spare []int) {
	meaning := s.meanings[r.Field]
	part := func(wanted names.Part) int {
		found := filter(spare, func(field int) bool {
			other := s.meanings[field]
			return other.Part == wanted && other.Role == meaning.Role && other.Rest == meaning.Rest
		})
		if len(found) != 1 {
			return decode.NoField
		}
		return found[0]
	}
	// If the degrees have a fraction, a column such as lat_min does not hold their minutes.
	degrees := s.numbers(r.Field)
	if !r.AsText && all(degrees, isWhole) && (meaning.Part == names.Degrees || len(degrees) > 0) {
		r.Minutes = part(names.Minutes)
	}
	if r.Minutes != decode.NoField {
		r.Seconds = part(names.Seconds)
	}
	if field := part(names.Hemisphere); field != decode.NoField && !s.Fields[field].Numeric {
		r.Hemisphere = field
	}
	unit := meaning.Unit
	if unit == "" && r.Kind == cells.RightAscension && r.Minutes != decode.NoField {
		unit = "h"
	}
	if scale, known := degreesPer[unit]; known {
		r.Scale = scale
	}
}

// findUnnamedHemispheres takes the columns that follow a latitude and a longitude for their
// hemispheres, whatever their names, if one holds only N and S and the other only E and W.
func (s chooser) findUnnamedHemispheres(readings []Reading, spare []int) {
	var found [2]int
	for axis, r := range readings {
		found[axis] = r.Hemisphere
		if r.Hemisphere != decode.NoField {
			continue
		}
		found[axis] = slices.Max(r.Fields()) + 1
		// Only letters count, since a column of signs could belong to the next angle instead.
		isHemisphere := func(cell string) bool {
			return strings.ContainsFunc(cell, unicode.IsLetter) && HemisphereSign(cell, r.Kind) != 0
		}
		if r.Kind == cells.RightAscension || !slices.Contains(spare, found[axis]) {
			return
		}
		sample := slices.DeleteFunc(slices.Clone(s.Fields[found[axis]].Sample), func(cell string) bool { return cell == "" })
		if len(sample) == 0 || !all(sample, isHemisphere) {
			return
		}
	}
	readings[0].Hemisphere, readings[1].Hemisphere = found[0], found[1]
}

// HemisphereSign returns 1 or -1 for a cell that holds a sign or a hemisphere of such an angle, and else 0.
func HemisphereSign(cell string, kind cells.Kind) float64 {
	positive, negative := "north", "south"
	if kind == cells.Longitude || kind == cells.RightAscension {
		positive, negative = "east", "west"
	}
	switch strings.ToLower(strings.TrimSpace(cell)) {
	case "+", positive, positive[:1]:
		return 1
	case "-", "\u2212", negative, negative[:1]:
		return -1
	case "":
		if kind == cells.Declination {
			return 1 // Catalogues leave out a plus.
		}
	}
	return 0
}
