package output

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// This file orders the rows' columns for point formats, such as LAS and PLY, whose records start with x, y and an optional z.

// putPositionFirst replaces the coordinates' columns by a leading x, y and any z, for the named format of points.
func (s *rowSource) putPositionFirst(format string) (write.Shape, error) {
	var position []rowColumn
	space := s.layout.Metric.Name
	degrees := space == sdk.Geo || s.layout.EarthCentred() && s.file != nil
	switch {
	case space == sdk.Sky:
		return write.Shape{}, sdk.Errorf(sdk.ErrInvalid, ".%s cannot hold places on the sky: write .csv or .parquet instead", format)
	case s.layout.Dim < 2 || s.layout.Dim > 3 || s.layout.ReadFor != "":
		return write.Shape{}, sdk.Errorf(sdk.ErrInvalid, ".%s holds points of 2 or 3 coordinates, and these rows are not: write .csv or .parquet instead", format)
	case space == sdk.Geo:
		position = []rowColumn{axisColumn("lon", 1), axisColumn("lat", 0)}
	case degrees:
		position = []rowColumn{axisColumn("lon", 0), axisColumn("lat", 1), axisColumn("z", 2)}
	default:
		for i, axis := range axesByName(s.layout) {
			position = append(position, axisColumn([]string{"x", "y", "z"}[i], axis))
		}
	}
	var others []rowColumn
	for _, column := range s.columns {
		switch {
		case column.isAxis, s.file != nil && s.file.Columns[column.index].InPoints:
		case len(position) == 2 && s.isHeight(column):
			position = append(position, heightColumn(column.index))
		default:
			if s.file != nil && write.HoldsColours(format) {
				column.name = cmp.Or(s.file.Columns[column.index].UsualName, column.name)
			}
			others = append(others, column)
		}
	}
	s.columns = append(position, others...)
	return write.Shape{Axes: len(position), Degrees: degrees}, nil
}

// renameAxisClashes renames the columns that share a name with one of the leading axes, and describes each change.
func (s *rowSource) renameAxisClashes(axes int) (renamed []string) {
	position := s.names()[:axes]
	for i := axes; i < len(s.columns); i++ {
		old := s.columns[i].name
		if !input.HasName(position, old) {
			continue
		}
		name := old
		for input.HasName(s.names(), name) {
			name = "source_" + name
		}
		s.columns[i].name = name
		renamed = append(renamed, decode.Printable(old)+" is written as "+decode.Printable(name))
	}
	return renamed
}

// axesByName returns the axes that are x, y and any z: those with such names if all have one, and else all in their order.
func axesByName(layout read.Layout) []int {
	meanings := names.All(layout.Columns)
	var axes []int
	for _, role := range []names.Role{names.X, names.Y, names.Z}[:layout.Dim] {
		axes = append(axes, slices.IndexFunc(meanings, func(meaning names.Meaning) bool { return meaning.Role == role }))
	}
	if slices.Contains(axes, -1) {
		return []int{0, 1, 2}[:layout.Dim]
	}
	return axes
}

// isHeight reports whether a column of numbers is a z that is no coordinate, such as one beside latitude and longitude.
func (s *rowSource) isHeight(column rowColumn) bool {
	return column.number == nil && s.typeOf(column.index).IsNumber() && strings.EqualFold(strings.TrimPrefix(column.name, "geometry."), "z")
}

func heightColumn(index int) rowColumn {
	return rowColumn{name: "z", number: func(batch *read.Batch, i int) float64 {
		if z, ok := numeral.Parse([]byte(batch.Kept[index][i])); ok {
			return z
		}
		return math.NaN()
	}}
}

// addPosition puts a copy of x, y and any z, without names, before the rows' own columns. It adds nothing if the rows are no such points.
func (s *rowSource) addPosition() write.Shape {
	own := s.columns
	shape, err := s.putPositionFirst("")
	if err != nil {
		return write.Shape{}
	}
	position := s.columns[:shape.Axes]
	for axis := range position {
		position[axis].name = ""
	}
	s.columns = slices.Concat(position, own)
	return shape
}
