package columns

import (
	"fmt"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/setting"
)

// This file honours what a file declares of single columns: their units, and that they are angles on the sky.

// unitOf returns the unit that the file declares for a field, or the zero Unit.
func (s chooser) unitOf(field int) names.Unit {
	text := strings.Trim(s.Fields[field].Unit, `" `)
	switch {
	case slices.Contains([]string{"h:m:s", "d:m:s", "hms", "dms", "---"}, text):
		return names.Unit{} // Catalogues give these for a notation, and for no unit.
	case s.meanings[field].Role == names.RightAscension && slices.Contains([]string{"h", "hr", "hour", "hours"}, text):
		return names.ParseUnit("hourangle")
	}
	return names.ParseUnit(text)
}

// applySkyAxes gives the role SkyLongitude or SkyLatitude to each field that the file declares as
// such, unless its name already gives a specific frame on the sky.
func (s chooser) applySkyAxes() {
	roles := map[decode.SkyAxis]names.Role{decode.SkyLongitude: names.SkyLongitude, decode.SkyLatitude: names.SkyLatitude}
	for field, own := range s.Fields {
		if own.Sky != decode.NotOnSky && s.frameOfField(field).metric() != celestial.metric() {
			parent := own.Name[:max(0, strings.LastIndexByte(own.Name, '.'))]
			s.meanings[field] = names.Meaning{Role: roles[own.Sky], Rest: parent}
		}
	}
}

// applyUnits scales the readings by the declared units, and returns a note for each that it converts.
// Angles on a sphere become degrees. Other axes take the unit of the source's, or else that of the first of their quantity.
func (s chooser) applyUnits(p *position, readings []Reading, like *Layout) (notes []string, err error) {
	targets := map[string]string{} // the unit for each quantity
	if like != nil {
		if metres := like.Lengths.MetresPerUnit; metres != 0 {
			targets[names.Length] = inMetres(metres)
		}
		for _, unit := range slices.Backward(like.origin.units) {
			targets[names.ParseUnit(unit).Quantity] = unit
		}
	}
	var quantities []string
	for axis, field := range p.coords {
		unit, declared := s.unitOf(field), s.Fields[field].Unit
		if unit == (names.Unit{}) {
			continue
		}
		target := targets[unit.Quantity]
		switch isAngle := onSphere(p.metric) || p.earthCentred && axis < 2; {
		case isAngle && unit.Quantity != names.Angle:
			return nil, decode.Invalid("column %s is declared in %q, which is no unit of angle: choose others with %s, or give %s",
				s.list([]int{field}), decode.Clip(declared), s.flag, setting.Metric.To("euclidean"))
		case isAngle:
			target = "deg"
		case p.earthCentred && unit.Quantity == names.Length:
			target = "m"
		case target == "":
			target, targets[unit.Quantity] = declared, declared
		}
		quantities = append(quantities, unit.Quantity)
		readings[axis].Scale = 1
		if wanted := names.ParseUnit(target); wanted.Quantity == unit.Quantity && wanted != unit {
			readings[axis].Scale = unit.Size / wanted.Size
			notes = append(notes, fmt.Sprintf("%s is declared in %s, and is converted to %s",
				s.list([]int{field}), decode.Printable(decode.Clip(declared)), decode.Printable(decode.Clip(target))))
		}
	}
	p.warnings = append(p.warnings, s.doubtUnits(*p, quantities)...)
	return notes, nil
}

// doubtUnits warns if the points are measured in flat space by default, but their declared units
// are two angles or are of different quantities.
func (s chooser) doubtUnits(p position, quantities []string) []setting.Message {
	if onSphere(p.metric) || p.earthCentred || s.spaceGiven {
		return nil
	}
	switch {
	case len(p.coords) == 2 && slices.Equal(quantities, []string{names.Angle, names.Angle}) && s.frameOf(p.coords) != cartesian:
		return []setting.Message{setting.Messagef("%s are declared as angles, but are measured on a plane; "+
			"give %s, and %s with the latitude first, or else %s", s.list(p.coords), setting.Metric.To("sky"), setting.Cols, setting.Metric.To("euclidean"))}
	case len(slices.Compact(quantities)) > 1 && p.basis != byFlag:
		return []setting.Message{setting.Messagef("%s are declared in units that do not convert into each other; %s chooses the coordinates", s.list(p.coords), s.flag)}
	}
	return nil
}

// units returns the unit that is declared for each of the fields.
func (s chooser) units(fields []int) (units []string) {
	for _, field := range fields {
		units = append(units, s.Fields[field].Unit)
	}
	return units
}
