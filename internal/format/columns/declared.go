package columns

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/cells"
	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/setting"
)

// geometry is a field with a geometry in each cell, such as WKT.
type geometry struct {
	field int
	label string
	// coords are the fields that stand for its x, y and any z. err, unless nil, says why it gives no position.
	coords []int
	err    error
	srid   int
	crs    decode.CRS
	system decode.SystemID
	// warnings apply if it is taken for the position.
	warnings []setting.Message
}

func (g geometry) position() (position, error) {
	return position{coords: slices.Clone(g.coords), basis: byDeclaration, evidence: setting.Plain("the points in column " + g.label), warnings: g.warnings}, g.err
}

// applyCRS sets the roles of coords, which are in the order x, y, z, to those that a kind of
// reference system implies. This overrides their names.
func (s chooser) applyCRS(coords []int, sort decode.CRS) {
	roles := map[decode.CRS][]names.Role{decode.Geographic: geodeticRoles, decode.Projected: frameRoles[cartesian]}[sort]
	for axis, field := range coords[:min(len(coords), len(roles))] {
		s.meanings[field] = names.Meaning{Role: roles[axis]}
	}
}

// crsOf returns the sort of reference system that the file declares for coords.
func (s chooser) crsOf(coords []int) decode.CRS {
	for _, g := range s.geometries {
		if slices.Contains(g.coords, coords[0]) {
			return g.crs
		}
	}
	if all(coords, s.isDeclared) || s.Coords == nil && s.Declared.CRS == decode.Projected && s.frameOf(coords) == cartesian {
		return s.Declared.CRS
	}
	return decode.UnknownCRS
}

// systemOf tells which system coords are in. It is zero if none is declared for them.
func (s chooser) systemOf(coords []int) decode.SystemID {
	for _, g := range s.geometries {
		if slices.Contains(g.coords, coords[0]) {
			return g.system
		}
	}
	isAxis := func(field int) bool {
		return s.isDeclared(field) || s.Coords == nil && s.frameOfField(field) == cartesian
	}
	if !all(coords, isAxis) {
		return decode.SystemID{}
	}
	return s.Declared.System
}

// isDeclared reports whether the format makes a field a coordinate.
func (s chooser) isDeclared(field int) bool { return slices.Contains(s.Coords, field) }

// findGeometries adds fields for the coordinates of each column whose first cells are points.
func (s *chooser) findGeometries() {
	s.Fields = slices.Clip(s.Fields)
	for field := range s.width {
		sample := s.Fields[field].Sample
		first := slices.IndexFunc(sample, func(cell string) bool { return !isBlank(cell) })
		if first >= 0 && cells.IsGeometry(sample[first]) {
			s.addGeometry(field)
		}
	}
}

func isBlank(cell string) bool { return numeral.Classify(strings.TrimSpace(cell)) == numeral.Missing }

func (s *chooser) addGeometry(field int) {
	g := geometry{field: field, label: decode.Printable(s.Label(field))}
	var points []cells.Position
	var firstErr error
	for _, cell := range s.Fields[field].Sample {
		if point, err := cells.Point(cell); err == nil {
			points = append(points, point)
		} else if !isBlank(cell) {
			firstErr = cmp.Or(firstErr, err)
		}
	}
	if len(points) == 0 {
		g.err = decode.Invalid("column %s: %v; to use other columns, give %s", g.label, firstErr, s.flag)
		s.geometries = append(s.geometries, g)
		return
	}

	hasZ := func(p cells.Position) bool { return p.HasZ }
	axes := []string{"x", "y"}
	if all(points, hasZ) {
		axes = append(axes, "z")
	}
	for _, axis := range axes {
		g.coords = append(g.coords, len(s.Fields))
		s.Fields = append(s.Fields, decode.Field{Name: s.Label(field) + "." + axis, Numeric: true})
		s.meanings = append(s.meanings, names.Meaning{})
	}
	g.srid = points[0].SRID
	if g.srid != 0 {
		declared := crs.Declare("", strconv.Itoa(g.srid))
		g.crs, g.system = declared.CRS, declared.System
		if bad := declared.BadGeometry; bad != nil {
			g.err = decode.Invalid("column %s: %v", g.label, bad)
		}
	} else if len(s.Coords) > 0 && s.Fields[s.Coords[0]].Name == s.Fields[g.coords[0]].Name {
		// This is the column that the file's own declaration is about.
		g.crs, g.system = s.Declared.CRS, s.Declared.System
	}
	// Without a reference system, the points are taken for longitude and latitude if all are in range.
	// Queries use the space of their source instead.
	sort := cmp.Or(g.crs, decode.Projected)
	isPlace := func(p cells.Position) bool { return p.X >= -180 && p.X <= 360 && math.Abs(p.Y) <= 90 }
	if g.crs == decode.UnknownCRS && !s.spaceGiven && all(points, isPlace) {
		sort = decode.Geographic
		if all(points, func(p cells.Position) bool { return isWhole(p.X) && isWhole(p.Y) }) {
			g.warnings = append(g.warnings, setting.Messagef(
				"the points in column %s name no CRS, and are taken for longitude and latitude; give %s if so, or else %s",
				g.label, setting.Metric.To("geo"), setting.Metric.To("euclidean")))
		}
	}
	if sort == decode.Projected && len(axes) == 2 && slices.ContainsFunc(points, hasZ) {
		g.warnings = append(g.warnings, setting.Messagef("only some of the points in column %s have a z, so it is not used; no flag can supply the rest", g.label))
	}
	s.applyCRS(g.coords, sort)
	s.geometries = append(s.geometries, g)
}

// declaredPosition returns the coordinates that the format declares, or else those of the one free column of points.
// Its basis is byNothing if the file has no geometry.
func (s chooser) declaredPosition(free []int) (position, error) {
	if bad := s.Declared.BadGeometry; bad != nil {
		if setting.Of(bad).Mentions(setting.Cols) {
			return position{}, decode.Invalid("%v", bad)
		}
		return position{}, decode.Invalid("%v; to use other columns, give %s", bad, s.flag)
	}
	if coords := filter(s.Coords, func(field int) bool { return slices.Contains(free, field) }); len(coords) > 0 {
		return position{coords: coords, basis: byDeclaration, evidence: setting.Plain(cmp.Or(s.Declared.By, "the file's format"))}, nil
	}
	offered := slices.DeleteFunc(slices.Clone(s.geometries), func(g geometry) bool { return !slices.Contains(free, g.field) })
	points := slices.DeleteFunc(slices.Clone(offered), func(g geometry) bool { return g.err != nil })
	switch {
	case len(points) > 1:
		return position{}, decode.Invalid("columns %s and %s both hold points: choose one with %s", points[0].label, points[1].label, s.flag)
	case len(points) == 1:
		p, err := points[0].position()
		places := s.pairsIn(terrestrial, free)
		if len(places) > 0 && s.frameOf(p.coords) == cartesian && points[0].crs == decode.UnknownCRS && !s.spaceGiven {
			p.warnings = append(p.warnings, setting.Messagef("the points in column %s name no CRS, and are measured on a plane in preference to %s; %s chooses",
				points[0].label, s.list(places[0]), setting.Cols))
		}
		return p, err
	case len(offered) > 0:
		return offered[0].position()
	}
	return position{}, nil
}
