package output

import (
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// This file puts a result's normal where the viewers of point clouds look for it.

// replaceNormal drops the rows' own normal if the output is a point cloud and the result adds one. It returns the names
// that the rows still take. A format that copies records drops the same fields from them.
func (w *rowsWriter) replaceNormal() (taken []string) {
	format := write.FormatOf(w.job.Spec.Out, w.job.Spec.Format)
	if !write.HoldsColours(format) {
		return w.source.names()
	}
	var added, replaced []string
	for _, column := range w.added {
		added = append(added, column.name)
	}
	normal := records.NewNormalAmong(added)
	for i, name := range added {
		if slices.Contains(normal, name) && write.HasShortNormals(format) {
			w.rounded = append(w.rounded, i)
		}
	}
	w.source.columns = slices.DeleteFunc(w.source.columns, func(column rowColumn) bool {
		if !normal.Replaces(column.name) {
			return false
		}
		replaced = append(replaced, column.name)
		return true
	})
	if replaced != nil {
		sdk.Notef(w.ctx, "the new normals replace the rows' %s", decode.Abridge(replaced))
	}
	return slices.DeleteFunc(w.source.names(), normal.Replaces)
}

// roundColumns replaces some of a table's columns by copies that 32 bits hold exactly.
func roundColumns(table sdk.Table, positions []int) {
	for _, at := range positions {
		if cells, ok := table[at].Cells.(sdk.Floats); ok {
			rounded := make(sdk.Floats, len(cells))
			for i, x := range cells {
				rounded[i] = float64(float32(x))
			}
			table[at].Cells = rounded
		}
	}
}
