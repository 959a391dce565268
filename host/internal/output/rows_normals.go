package output

import (
	"slices"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// This file puts a result's normal where the viewers of point clouds look for it.

// replaceNormal drops the rows' own normal if the output is a point cloud and this job or an earlier one adds another.
// It returns the names that the rows still take. A format that copies records drops the same fields from them.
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
	if w.lineage != nil {
		w.lineage, normal, replaced = withNewestNormal(*w.lineage, normal, write.HasShortNormals(format))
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

// withNewestNormal returns a lineage without the normals that a newer one replaces, whose names it returns too.
// own is the writing job's normal. If that is nil, the newest is the last that an earlier job added. It gets back
// the names that its job gave it, and is rounded to 32 bits if short is true.
func withNewestNormal(lineage input.Lineage, own records.NewNormal, short bool) (_ *input.Lineage, newest records.NewNormal, replaced []string) {
	newest, newestJob := own, len(lineage.Given)
	for newest == nil && newestJob > 0 {
		newestJob--
		newest = records.NewNormalAmong(lineage.Given[newestJob])
	}
	var kept sdk.Table
	var rounded []int
	at := 0
	for job, names := range lineage.Given {
		for _, name := range names {
			column := lineage.Added[at]
			at++
			if job < newestJob && newest.Replaces(name) {
				replaced = append(replaced, column.Name)
				continue
			}
			if job == newestJob && slices.Contains(newest, name) {
				column.Name, rounded = name, append(rounded, len(kept))
			}
			kept = append(kept, column)
		}
	}
	if short {
		roundColumns(kept, rounded)
	}
	lineage.Added, lineage.Given = kept, nil
	return &lineage, newest, replaced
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
