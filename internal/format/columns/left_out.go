package columns

import (
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/setting"
)

// This file warns of columns that were not chosen, but may be a part or the whole of the position.

// axisLeftOut warns of an x and a y that were chosen by name, beside an unused column that looks like their z.
func (c Choice) axisLeftOut() setting.Message {
	s := c.chooser
	if c.Layout.origin.basis != byName || c.Layout.Dim != 2 || s.frameOf(c.Coords) != cartesian || onSphere(c.Layout.Metric) {
		return setting.Message{}
	}
	for _, field := range s.withoutPairedZ() {
		meaning, name := s.meanings[field], strings.ToLower(s.Fields[field].Name)
		// LAMMPS has these names for a z that is unwrapped or scaled.
		isNamed := meaning.Role == names.Z && !meaning.Survey || slices.Contains([]string{"zu", "zs", "zsu"}, name)
		isPlaced := s.PositionWidth == 3 && slices.Equal(append(slices.Clone(c.Coords), field), []int{s.PositionStart, s.PositionStart + 1, s.PositionStart + 2})
		if (isNamed || isPlaced) && s.Fields[field].Numeric && slices.Contains(c.Layout.Unused, s.Label(field)) {
			return setting.Messagef("%s are measured on a plane, without %s; %s names the coordinates", s.list(c.Coords), s.list([]int{field}), setting.Cols)
		}
	}
	return setting.Message{}
}

// withoutPairedZ returns all fields except each z that belongs to an x of its own, as ball_z does
// to ball_x.
func (s chooser) withoutPairedZ() []int {
	hasX := map[string]bool{}
	for _, field := range s.withRole(s.all(), names.X) {
		hasX[s.meanings[field].Rest] = true
	}
	return filter(s.all(), func(field int) bool {
		return s.meanings[field].Role != names.Z || s.meanings[field].Survey || !hasX[s.meanings[field].Rest]
	})
}

// keyLeftOut warns of a partition's key that is named as the axis which the coordinates lack.
func (c Choice) keyLeftOut() setting.Message {
	s := c.chooser
	if c.Layout.origin.basis == byFlag {
		return setting.Message{}
	}
	roles := s.roles(c.Coords)
	isPlane := len(roles) == 2 && s.frameOf(c.Coords) == cartesian && !onSphere(c.Layout.Metric)
	for _, field := range s.all() {
		meaning := s.meanings[field]
		if !s.Fields[field].FromFolders || slices.Contains(roles, meaning.Role) {
			continue
		}
		partner := meaning.Role.Partner()
		if partner != names.None && slices.Contains(roles, partner) || isPlane && meaning.Role == names.Z && !meaning.Survey {
			return setting.Messagef("%s is in the names of folders, so it is not taken for a coordinate beside %s; %s names the coordinates",
				s.list([]int{field}), s.list(c.Coords), setting.Cols)
		}
	}
	return setting.Message{}
}

// vectorsLeftOut warns of a guess that has passed over a column with a list of numbers in each cell,
// which is how astropy and pandas write an array in text.
func (c Choice) vectorsLeftOut() setting.Message {
	s := c.chooser
	if !c.Guessed {
		return setting.Message{}
	}
	for _, field := range c.labels() {
		if all(s.Fields[field].Sample, isVector) && slices.Contains(c.Layout.Unused, s.Label(field)) {
			return setting.Messagef("%s holds lists of numbers as text, which are not read, so the coordinates are %s; "+
				"if the lists are the position, give each axis a column, and otherwise give %s", s.list([]int{field}), s.list(c.Coords), setting.Cols)
		}
	}
	return setting.Message{}
}

// isVector reports whether a cell holds two or more numbers in brackets.
func isVector(cell string) bool {
	cell = strings.TrimSpace(cell)
	items := strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune("[](), \n", r) })
	isNumber := func(item string) bool { return numeral.Classify(item) == numeral.Number }
	return strings.IndexAny(cell, "[(") == 0 && len(items) >= 2 && all(items, isNumber)
}
