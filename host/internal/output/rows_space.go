package output

import (
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// This file records the rows' coordinate reference system (CRS) in the output, and notes whatever
// the output cannot record of their CRS, metric and units.

// carryCRS adds the rows' reference system to the shape of an output that can declare it, and otherwise notes its loss.
func (w *rowsWriter) carryCRS(shape write.Shape) write.Shape {
	file := w.source.file
	// A table needs no CRS unless the source file declared one. A geometry cell that names its own CRS is copied with it.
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

// noteLostSpace tells the user if the new file, read again, would be measured in another way than the rows were.
func (w *rowsWriter) noteLostSpace(shape write.Shape) {
	layout, format := w.source.layout, write.FormatOf(w.job.Spec.Out, w.job.Spec.Format)
	_, box := layout.Metric.Box()
	file := w.source.file
	if file != nil && file.Omitted != nil && w.copies {
		sdk.Notef(w.ctx, "the rows are copied as their files hold them, without the columns from the names of folders: %s", decode.Abridge(file.Omitted))
	}
	if file != nil && file.LeftOut() != nil && !w.copies {
		sdk.Notef(w.ctx, "the rows are converted, and these parts of the source fit no column, so they are left out: %s", decode.Abridge(file.LeftOut()))
	}
	if file != nil && file.Converted {
		sdk.Notef(w.ctx, "the rows of several files are written from their columns, as from another format, so the types in the output may differ")
	}
	if file != nil && file.HidesUnits() && !w.copies && !w.file.HoldsPoints() {
		report.Warnf(w.ctx, "the output has the source's numbers but not their declared units, so its coordinates would be misread; "+
			"convert them before it is read again")
	}
	spherical := layout.Metric.Name == sdk.Geo || layout.Metric.Name == sdk.Sky
	switch {
	case box != nil && (!w.copies || !file.DeclaresBox(box)):
		sdk.Notef(w.ctx, "the output does not record the periodic box; give %s when it is read", setting.Box)
	case w.copies:
	case layout.EarthCentred() && file != nil && format != "las":
		sdk.Notef(w.ctx, "the output holds degrees and heights, and only .las records that they are a scan to be measured in metres")
	case layout.Metric.Name == sdk.Geo && (format == "ply" || format == "pcd"):
		sdk.Notef(w.ctx, "the output does not record that x and y are degrees; give %s %s when it is read", setting.Metric.To("geo"), setting.Cols.To("y", "x"))
	case layout.Metric.Name == sdk.Geo && format == "las":
		sdk.Notef(w.ctx, "a .las in degrees is read as a scan, in metres; give %s to measure it on the sphere", setting.Metric.To("geo"))
	case spherical && format == "npy", file != nil && file.HidesAngles() && shape.Axes == 0:
		sdk.Notef(w.ctx, "the output does not record which columns are degrees; give %s and %s when it is read",
			setting.Metric.To(string(layout.Metric.Name)), setting.Cols)
	}
}
