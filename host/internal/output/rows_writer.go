package output

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// rowsWriter is the destination that writes the rows that a job's tables are about, each followed by its results.
// It joins the tables, which must be in ascending order of those rows, to a second pass over them.
type rowsWriter struct {
	ctx  context.Context
	job  *input.Job
	file *write.Writer

	// These are set at the first table.
	source *rowSource
	// lineage, unless nil, leads from the job's rows to those of source.
	lineage *input.Lineage
	// copies is true if the output takes the source's records as they are, without decoding them into columns.
	copies bool
	// added holds the result's columns that are appended to each row.
	added []outputColumn
	// rounded holds the positions in added of those that are written in 32 bits.
	rounded []int
	// last is the latest row that was written.
	last int64
}

func (w *rowsWriter) Write(table sdk.Table) error {
	key, err := findRowColumn(w.job.Job, table)
	if err != nil {
		return err
	}
	rows := table[key].Cells.(sdk.Ints)
	if w.source == nil {
		if err := w.start(table); err != nil {
			return err
		}
	}
	for _, row := range rows {
		if row < w.last {
			return fmt.Errorf("%s is at fault: its result about row %d is out of order", w.job.Spec.Op, row)
		}
		w.last = row
	}
	if slices.ContainsFunc(w.added, func(column outputColumn) bool { return column.at >= len(table) }) {
		return fmt.Errorf("%s is at fault: its columns changed", w.job.Spec.Op)
	}
	extra := takeColumns(withKeptTypes(w.job, table), w.added)
	roundColumns(extra, w.rounded)
	if w.lineage != nil {
		if rows, extra, err = w.lineage.Trace(rows, extra); err != nil {
			return err
		}
	}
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
	if w.source, err = openRowSource(w.ctx, w.job); err != nil {
		return err
	}
	w.lineage = w.job.Lineage()
	addsEarlier := w.lineage != nil && len(w.lineage.Added) > 0
	if file := w.source.file; file != nil {
		w.copies, err = w.file.StartCopy(func(target decode.Format, out decode.Output) (decode.Copier, error) {
			if target.FixedColumns && (addsEarlier || !w.job.Spec.RowsOnly) {
				return nil, nil
			}
			return file.Copier(w.ctx, target, out)
		})
		if err == nil && !w.copies && w.needsTypes(file) {
			err = file.InferTypes(w.ctx)
		}
		if err != nil {
			return err
		}
	}
	var shape write.Shape
	if w.file.HoldsPoints() && !w.copies {
		if shape, err = w.source.putPositionFirst(write.FormatOf(w.job.Spec.Out, w.job.Spec.Format)); err != nil {
			return err
		}
		if renamed := w.source.renameAxisClashes(shape.Axes); renamed != nil {
			sdk.Notef(w.ctx, "the position takes that name, so the rows' %s", strings.Join(renamed, ", and "))
		}
	}
	shape = w.carryCRS(shape)
	w.noteLostSpace(shape)
	if err := w.chooseAdded(first); err != nil {
		return err
	}
	shape.Unnamed = !w.source.named && len(w.added) == 0 && !addsEarlier
	w.file.SetShape(shape)
	return nil
}

// needsTypes reports whether the output depends on the types of a file's columns, which take a pass to infer.
// A format of points writes the coordinates as numbers, whatever their columns' types.
func (w *rowsWriter) needsTypes(file *read.Rows) bool {
	if !w.file.HoldsPoints() {
		return w.file.HasTypes()
	}
	for _, column := range file.Columns {
		if !column.InPoints {
			return true
		}
	}
	return false
}

// chooseAdded picks the result's columns to follow each row, and renames those whose names are taken.
func (w *rowsWriter) chooseAdded(table sdk.Table) (err error) {
	inRow := func(kept keptColumn) bool { return kept.via == w.job.RowColumn() && !kept.namesFiles }
	if w.added, err = columnsToAdd(w.job, table, inRow); err != nil {
		return err
	}
	taken := w.replaceNormal()
	if w.lineage != nil {
		for _, column := range w.lineage.Added {
			taken = append(taken, column.Name)
		}
	}
	var renamed []string
	for i, column := range w.added {
		name := input.UnusedName(taken, column.name)
		if name != column.name {
			renamed = append(renamed, decode.Printable(column.name)+" is written as "+decode.Printable(name))
		}
		w.added[i].name, taken = name, append(taken, name)
	}
	if renamed != nil {
		sdk.Notef(w.ctx, "the rows have a column of that name already, so the result's %s", strings.Join(renamed, ", and "))
	}
	return nil
}

func (w *rowsWriter) Commit() error {
	defer w.Abort()
	if w.source == nil {
		// An op that found nothing may have given no table at all.
		empty := sdk.Table{{Name: w.job.RowColumn(), Cells: sdk.Ints{}}}
		for _, selected := range w.job.Select {
			empty = append(empty, sdk.Column{Name: selected.Column, Cells: sdk.Floats{}})
		}
		if err := w.Write(empty); err != nil {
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
