package host

import (
	"slices"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// carrySystem adds the rows' reference system to the shape of an output that can declare it, and otherwise notes its loss.
func (w *rowsWriter) carrySystem(shape write.Shape) write.Shape {
	file := w.source.file
	// In a table, a geometry that names its own system goes on doing so.
	if file == nil || w.copies || !w.file.HoldsPoints() && !file.DeclaresSystem() {
		return shape
	}
	system := w.source.layout.System()
	holds := w.file.HoldsSystem(system)
	if holds && !w.file.HoldsPoints() {
		shape = w.source.addPosition()
	}
	switch {
	case holds && shape.Axes > 0:
		shape.System = system
		if shape.Axes == 3 && system.MetresPerHeight != 0 && crs.FromText(system.Text).MetresPerHeight == 0 {
			sdk.Notef(w.ctx, "the output does not record that the unit of heights is %.7g m", system.MetresPerHeight)
		}
	case file.IsProjected(), crs.OfText(system.Text) == decode.Projected:
		sdk.Notef(w.ctx, "the output does not record the source's projected CRS; the coordinates are unchanged")
	case system.Text != "" && !crs.IsWGS84(system):
		sdk.Notef(w.ctx, "the output does not record the source's CRS, which is not WGS 84; the coordinates are unchanged")
	}
	return shape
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
