package host

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// idColumn names the row that a result is about, where the op takes no queries.
const idColumn = "id"

// writesRows reports whether the job's output holds the rows that its result is about.
func (j *job) writesRows() bool {
	return j.spec.Rows || j.spec.RowsOnly || j.op.produce == nil && write.HoldsPoints(write.FormatOf(j.spec.Out, j.spec.Format))
}

// rowColumn returns the column of the job's tables that holds the numbers of those rows.
func (j *job) rowColumn() string {
	if j.op.Queries {
		return queryColumn
	}
	return idColumn
}

// checkRows checks that a planned job can write its rows, before any data is read.
func (h *Host) checkRows(j *job) error {
	isID := func(column sdk.Column) bool { return column.Name == idColumn }
	switch {
	case !j.writesRows():
		return nil
	case j.op.produce != nil:
		return report.Invalid(j.key+".rows", "%s gives no table to add to the rows", j.spec.Op)
	case j.op.summarize != nil, ownColumns[j.spec.Op] != nil && !slices.Contains(ownColumns[j.spec.Op], queryColumn),
		!j.op.Queries && (len(j.inputs) == 0 || len(j.op.Columns) > 0 && !slices.ContainsFunc(j.op.Columns, isID)):
		return j.namesNoRows()
	}
	return nil
}

func (j *job) namesNoRows() error {
	const problem = "the result of %s is not about single rows"
	if j.spec.Rows || j.spec.RowsOnly {
		return report.Invalid(j.key+".rows", problem, j.spec.Op)
	}
	return report.Invalid(j.key+".out", problem+", so it cannot be written as points: write .csv instead", j.spec.Op)
}

// createRowsWriter returns the output that writes the rows that a job's tables are about, each followed by its results.
func (h *Host) createRowsWriter(ctx context.Context, j *job) (output, error) {
	file, err := h.createFile(j)
	if err != nil {
		return nil, err
	}
	var out output = &rowsWriter{ctx: ctx, host: h, job: j, file: file}
	if !j.op.Queries {
		out = &rowSorter{ctx: ctx, job: j, next: out}
	}
	return out, nil
}

// rowsWriter joins tables, in ascending order of their rows, to a second pass over those rows.
type rowsWriter struct {
	ctx  context.Context
	host *Host
	job  *job
	file *write.Writer

	// These are set at the first table.
	source *rowSource
	// lineage, unless nil, leads from the job's rows to those of source.
	lineage *lineage
	// copies tells that the file's format copies the rows itself.
	copies bool
	// added holds the positions of the result's columns that follow a row, and names what they are called there.
	added []int
	names []string
	last  int64
}

// rowNumbersOf returns the rows that a table of the job is about.
func (j *job) rowNumbersOf(table sdk.Table) (sdk.Ints, error) {
	if err := tables.Check(table); err != nil {
		return nil, err
	}
	if at := slices.IndexFunc(table, j.isRowColumn); at >= 0 {
		return table[at].Cells.(sdk.Ints), nil
	}
	return nil, j.namesNoRows()
}

func (j *job) isRowColumn(column sdk.Column) bool {
	_, isInts := column.Cells.(sdk.Ints)
	return isInts && column.Name == j.rowColumn() && !slices.Contains(column.Absent, true)
}

func (w *rowsWriter) Write(table sdk.Table) error {
	rows, err := w.job.rowNumbersOf(table)
	if err != nil {
		return err
	}
	if w.source == nil {
		if err := w.start(table); err != nil {
			return err
		}
	}
	for _, row := range rows {
		if row < w.last {
			return fmt.Errorf("%s is at fault: its result about row %d is out of order", w.job.spec.Op, row)
		}
		w.last = row
	}
	table = w.host.withKeptTypes(w.job, table)
	extra := make(sdk.Table, len(w.added))
	for i, at := range w.added {
		if at >= len(table) {
			return fmt.Errorf("%s is at fault: its columns changed", w.job.spec.Op)
		}
		extra[i] = table[at]
		extra[i].Name = w.names[i]
	}
	if w.lineage != nil {
		if rows, extra, err = w.lineage.trace(rows, extra); err != nil {
			return err
		}
	}
	// The rows go in pieces, so that little of their text is held at once.
	return tables.InPieces(len(rows), w.source.pieceRows(), func(from, to int) error {
		if err := w.ctx.Err(); err != nil {
			return err
		}
		if w.copies {
			return w.file.Copy(rows[from:to], tables.Slice(extra, from, to))
		}
		own, err := w.source.gather(rows[from:to])
		if err != nil {
			return err
		}
		return w.file.Write(append(own, tables.Slice(extra, from, to)...))
	})
}

// start opens the rows, and settles the output's columns.
func (w *rowsWriter) start(first sdk.Table) (err error) {
	if w.source, err = w.host.openRowSource(w.ctx, w.job); err != nil {
		return err
	}
	w.lineage = w.host.lineageOf(w.job)
	addsEarlier := w.lineage != nil && len(w.lineage.results) > 0
	if file := w.source.file; file != nil {
		w.copies, err = w.file.StartCopy(func(target decode.Format, out decode.Output) (decode.Copier, error) {
			if target.FixedColumns && (addsEarlier || !w.job.spec.RowsOnly) {
				return nil, nil
			}
			return file.Copier(w.ctx, target, out)
		})
		if err == nil && !w.copies && (w.file.HasTypes() || w.file.HoldsPoints()) {
			err = file.InferTypes(w.ctx)
		}
		if err != nil {
			return err
		}
	}
	var shape write.Shape
	if w.file.HoldsPoints() && !w.copies {
		if shape, err = w.source.putPositionFirst(write.FormatOf(w.job.spec.Out, w.job.spec.Format)); err != nil {
			return err
		}
		if renamed := w.source.renameBehindPosition(shape.Axes); renamed != nil {
			sdk.Notef(w.ctx, "the position takes that name, so the rows' %s", strings.Join(renamed, ", and "))
		}
	}
	shape = w.carrySystem(shape)
	w.noteLostSpace(shape)
	w.chooseAdded(first)
	shape.Unnamed = !w.source.named && len(w.added) == 0 && !addsEarlier
	w.file.SetShape(shape)
	return nil
}

// noteLostSpace tells where the new file, read again, would be measured in another way than the rows were.
func (w *rowsWriter) noteLostSpace(shape write.Shape) {
	layout, format := w.source.layout, write.FormatOf(w.job.spec.Out, w.job.spec.Format)
	_, box := layout.Metric.Box()
	file := w.source.file
	if file != nil && file.Omitted != nil && w.copies {
		sdk.Notef(w.ctx, "the rows are copied as their files hold them, without the columns from the names of folders: %s", decode.Abridge(file.Omitted))
	}
	if file != nil && file.Converted {
		sdk.Notef(w.ctx, "the rows of several files are written from their columns, as from another format, so the types in the output may differ")
	}
	if file != nil && file.HidesUnits() && !w.copies && !w.file.HoldsPoints() {
		sdk.Notef(w.ctx, "%sthe output has the source's numbers but not their declared units, so its coordinates would be misread; "+
			"convert them before it is read again", WarningPrefix)
	}
	spherical := layout.Metric.Name == sdk.Geo || layout.Metric.Name == sdk.Sky
	switch {
	case box != nil && !(w.copies && file.DeclaresBox(box)):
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

// chooseAdded takes the result's columns, but not its copies of the rows' own. It renames those whose names are taken.
func (w *rowsWriter) chooseAdded(table sdk.Table) {
	if w.job.spec.RowsOnly {
		return
	}
	kept, taken := w.host.keptColumns(w.job, table), w.source.names()
	if w.lineage != nil {
		for _, column := range w.lineage.results {
			taken = append(taken, column.Name)
		}
	}
	var renamed []string
	for at, column := range table {
		if kept[at].via == w.job.rowColumn() && !kept[at].added {
			continue
		}
		name := unusedName(taken, column.Name)
		if name != column.Name {
			renamed = append(renamed, decode.Printable(column.Name)+" is written as "+decode.Printable(name))
		}
		w.added, w.names, taken = append(w.added, at), append(w.names, name), append(taken, name)
	}
	if renamed != nil {
		sdk.Notef(w.ctx, "the rows have a column of that name already, so the result's %s", strings.Join(renamed, ", and "))
	}
}

func (w *rowsWriter) Commit() error {
	defer w.Abort()
	if w.source == nil {
		// An op that found nothing may have given no table at all.
		if err := w.Write(sdk.Table{{Name: w.job.rowColumn(), Cells: sdk.Ints{}}}); err != nil {
			return err
		}
	}
	if file := w.source.file; file != nil {
		w.file.BeforeCommit(file.CheckUnchanged)
	}
	return commitFile(w.ctx, w.file)
}

func (w *rowsWriter) Abort() {
	w.file.Abort()
	if w.source != nil {
		w.source.close()
	}
}
