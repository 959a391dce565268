package columns

import (
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// roles returns what the source's coordinates mean, before any conversion. A saved oracle has only their names to tell.
func (l Layout) roles() []names.Role {
	if l.EarthCentred() {
		return geodeticRoles
	}
	if l.origin.roles != nil {
		return l.origin.roles
	}
	var roles []names.Role
	for _, meaning := range names.All(l.Columns) {
		roles = append(roles, meaning.Role)
	}
	return roles
}

// positionLike picks the fields of a file of queries that match a source's coordinates:
// by their names, then by their meanings, then by the source's own layout, and last in order.
func (s chooser) positionLike(like Layout, free, keep []int) (position, error) {
	for _, wanted := range [][]string{like.Columns, like.origin.names} {
		if coords := s.namedAs(wanted, free, like); coords != nil {
			return position{coords: coords, basis: byName, evidence: setting.Plain("the source's names"), ordered: true}, nil
		}
	}
	frames := preferredFrames(like.Metric.Name)
	if own := frameOfRoles(like.roles()); own.metric() != "" {
		frames = slices.Insert(slices.DeleteFunc(frames, func(f frame) bool { return f == own }), 0, own)
	}
	p, err := s.defaultPosition(free, frames)
	switch {
	case err != nil:
		return p, err
	case p.basis == byDeclaration || p.basis == byName:
		s.alignAxes(&p, like, free)
		return p, nil
	case s.hasLayoutOf(like, free):
		return s.positionAt(like), nil
	}
	return s.inOrder(p, like, keep)
}

// namedAs returns the free field that has each of the names, or nil if one is missing. If the file
// declares a geometry, its other columns are not matched, unless the user chose the source's
// columns by name.
func (s chooser) namedAs(wanted []string, free []int, like Layout) []int {
	offered := slices.Clone(free)
	if (s.Coords != nil || s.Declared.BadGeometry != nil) && like.origin.basis != byFlag {
		offered = filter(free, s.isDeclared)
	}
	for _, g := range s.geometries {
		if slices.Contains(free, g.field) {
			offered = append(offered, g.coords...)
		}
	}
	var coords []int
	for _, name := range wanted {
		found := s.matching(offered, name)
		if len(found) != 1 || slices.Contains(coords, found[0]) {
			return nil
		}
		coords = append(coords, found[0])
	}
	return coords
}

// alignAxes gives a position the axes of the source, in the source's order, as far as the meanings of both tell.
func (s chooser) alignAxes(p *position, like Layout, free []int) {
	if onSphere(like.Metric) {
		return // On a sphere the order is always latitude, longitude.
	}
	offered := p.coords
	if !slices.Contains(s.roles(offered), names.Z) && slices.Contains(like.roles(), names.Z) {
		// An elevation is an attribute of most files, but here it is asked for.
		heights := filter(free, func(field int) bool { return names.Of(s.Fields[field].Name).Role == names.Z })
		if len(heights) == 1 {
			s.meanings[heights[0]] = names.Of(s.Fields[heights[0]].Name)
			offered = append(without(offered, heights...), heights...)
		}
	}
	var aligned []int
	for _, role := range like.roles() {
		onAxis := filter(offered, func(field int) bool { return axisOf(role) >= 0 && axisOf(s.meanings[field].Role) == axisOf(role) })
		if len(onAxis) != 1 || slices.Contains(aligned, onAxis[0]) {
			return
		}
		aligned = append(aligned, onAxis[0])
	}
	if len(aligned) == like.Dim {
		p.coords = aligned
	}
}

// hasLayoutOf reports whether the file has numbers and text in the same
// columns as the source, and no names that could tell otherwise.
func (s chooser) hasLayoutOf(like Layout, free []int) bool {
	fits := func(field int) bool { return slices.Contains(free, field) }
	return like.origin.positions != nil && slices.Equal(like.origin.numeric, s.numeric()) && (!s.Named || like.origin.names == nil) &&
		all(like.origin.positions, fits) && !slices.ContainsFunc(like.origin.positions, s.isIdentifier)
}

// positionAt takes the fields that stand where the source's coordinates do.
func (s chooser) positionAt(like Layout) position {
	p := position{coords: slices.Clone(like.origin.positions), basis: byPosition, evidence: setting.Plain("the source's layout"), ordered: true}
	// Points without a header may be in the order of the source's file or in that of the source's
	// axes, and here the two differ.
	if like.origin.names != nil && like.origin.basis != byFlag && s.width == like.Dim && !slices.IsSorted(p.coords) {
		inFile := make([]string, like.Dim)
		for axis, field := range p.coords {
			inFile[field] = like.origin.names[axis]
		}
		p.warnings = []setting.Message{setting.Messagef("it has no header, so its columns are taken for %s, as in the source; %s gives them in the order %s",
			decode.Abridge(inFile), setting.QueryCols, decode.Abridge(like.origin.names))}
	}
	return p
}

// inOrder takes guessed coordinates in file order. If there are too many, it drops the weight,
// radius and kept columns.
func (s chooser) inOrder(p position, like Layout, keep []int) (position, error) {
	if len(p.coords) > like.Dim {
		for _, column := range []string{like.WeightCol, like.RadiusCol} {
			if field, err := s.find(s.flag, column); err == nil {
				p.coords = without(p.coords, field)
			}
		}
	}
	if len(p.coords) > like.Dim {
		p.coords = without(p.coords, keep...)
	}
	for axis, field := range p.coords {
		// A column with the name of another of the source's axes is refused, except
		// on a sphere, where putLatitudeFirst goes by name.
		named := slices.IndexFunc(like.Columns, func(name string) bool { return sameName(name, s.Fields[field].Name) })
		if named >= 0 && named != axis && !onSphere(like.Metric) {
			return p, decode.Invalid("its columns (%s) match the source's (%s) neither by name nor by position: choose with %s",
				s.list(p.coords), decode.Abridge(like.Columns), setting.QueryCols)
		}
	}
	return p, nil
}

// settleLike gives the queries' position the metric of their source, or returns an error if they
// cannot be in that space.
func (s chooser) settleLike(p *position, like Layout) error {
	p.metric = like.Metric.Resolved()
	if err := s.checkDim(p.coords); err != nil {
		return err
	}
	if onSphere(p.metric) {
		s.dropHeight(p)
	}
	p.earthCentred = like.EarthCentred() && !slices.Equal(s.Labels(p.coords), earthCentredColumns)
	if p.earthCentred && p.basis == byFlag && s.frameOf(p.coords) == terrestrial {
		s.alignAxes(p, like, p.coords)
	}
	if p.basis != byFlag {
		if err := s.checkFrame(*p, like); err != nil {
			return err
		}
		p.warnings = append(p.warnings, s.otherSystem(p.coords, like)...)
	}
	switch {
	case len(p.coords) != like.Dim && p.earthCentred:
		return decode.Invalid("the source is a scan in degrees, so its queries need a longitude, a latitude and a height, not just %s: choose with %s",
			s.list(p.coords), setting.QueryCols)
	case len(p.coords) != like.Dim:
		return decode.Invalid("the queries have dimension %d (columns %s), but the source has dimension %d: choose with %s",
			len(p.coords), s.list(p.coords), like.Dim, setting.QueryCols)
	case p.earthCentred && like.origin.otherHeights && !s.Declared.Scan:
		p.warnings = append(p.warnings, setting.Messagef(
			"its heights are taken for metres, though the source's are in another unit; %s converts nothing", setting.Metric.To("euclidean")))
	}
	return nil
}

// otherSystem warns of queries that declare another projected system than their source.
// They are not refused, as two codes may name systems that agree for all practical purposes.
func (s chooser) otherSystem(coords []int, like Layout) []setting.Message {
	ours, theirs := s.systemOf(coords), like.origin.system
	ours.MetresPerHeight, theirs.MetresPerHeight = 0, 0 // Each file's heights are converted.
	if differ, _ := ours.Compare(theirs); !differ || s.crsOf(coords) != decode.Projected || like.origin.crs != decode.Projected {
		return nil
	}
	return []setting.Message{setting.Messagef("its CRS (%s) is not the source's (%s), and nothing is reprojected; convert one, or give %s if they agree",
		strings.TrimSpace(ours.String()), strings.TrimSpace(theirs.String()), setting.QueryCols)}
}

// checkFrame refuses queries whose names or declarations put them in another space than the source's.
func (s chooser) checkFrame(p position, like Layout) error {
	ours, theirs := s.frameOf(p.coords), frameOfRoles(like.roles())
	areAngles := ours.metric() != ""
	sourceHasAngles := theirs.metric() != "" || onSphere(like.Metric)
	areLengths := s.crsOf(p.coords) == decode.Projected || s.meanings[p.coords[0]].Survey && ours == cartesian
	sameNames := p.ordered && s.crsOf(p.coords) == like.origin.crs
	switch {
	case sameNames:
	case areAngles && theirs.metric() != "" && ours != theirs, ours == cartesian && theirs.metric() == sdk.Sky && onSphere(like.Metric):
		return decode.Invalid("the queries are in %s (%s), but the source is in %s: convert one, or choose with %s and %s",
			ours, s.list(p.coords), theirs, setting.Cols, setting.QueryCols)
	case areAngles && !sourceHasAngles && !like.origin.anyPlane:
		return decode.Invalid("the queries are in %s (%s), but the source is in flat space: give %s if it holds those too, or choose with %s",
			ours, s.list(p.coords), setting.Metric.To(string(ours.metric())), setting.QueryCols)
	case areLengths && sourceHasAngles && !like.origin.anyPlane:
		return decode.Invalid("the queries are projected (%s), but the source is in degrees, and nothing is reprojected: convert one, or choose with %s",
			s.list(p.coords), setting.QueryCols)
	}
	return nil
}
