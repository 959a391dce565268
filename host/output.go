package host

import (
	"context"

	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// output takes a job's tables. It is a destination, or a stage that passes them on to another output.
// Outputs are created before any oracle is open, so they look at a job's oracles no sooner than their first table.
type output interface {
	// Write takes some rows, and keeps no reference to them. The first table may have none.
	Write(sdk.Table) error
	// Commit follows the last table. A stage passes on what it held back, and commits the next output.
	Commit() error
	// Abort leaves nothing behind, here or in the next output. It does nothing after Commit.
	Abort()
}

// createStages returns the way from a job's op to its destination: the filter first, then
// any copy for later jobs, and last the writer. A job that feeds others has one only if it names its output.
func (h *Host) createStages(ctx context.Context, j *job) (destination output, err error) {
	if j.result == nil || j.spec.Out != "" {
		if destination, err = h.createWriter(ctx, j); err != nil {
			return nil, err
		}
	}
	if j.result != nil {
		destination = h.collected(ctx, j, destination)
	}
	return h.filtered(ctx, j, destination), nil
}

// createWriter returns the output that fills a job's file, or standard output.
func (h *Host) createWriter(ctx context.Context, j *job) (output, error) {
	if j.writesRows() {
		return h.createRowsWriter(ctx, j)
	}
	if tables := h.options.Tables; tables != nil && isStdout(j.spec.Out) {
		return handedOver(func(rows sdk.Table) error { return tables(j.index, rows) }), nil
	}
	return h.createTableWriter(ctx, j)
}

// createFile starts a job's file, or standard output.
func (h *Host) createFile(j *job) (*write.Writer, error) {
	file, err := write.Create(j.spec.Out, j.spec.Format, h.options.Stdout)
	if err == nil && j.spec.NoFormulaGuard {
		file.DisableFormulaGuard()
	}
	return file, err
}

// commitFile completes a file, and passes on its notes.
func commitFile(ctx context.Context, file *write.Writer) error {
	if err := file.Commit(); err != nil {
		return err
	}
	for _, note := range file.Notes() {
		sdk.Notef(ctx, "%s", note)
	}
	return nil
}

// handedOver is the output that gives a job's tables to the host's caller.
type handedOver func(sdk.Table) error

func (take handedOver) Write(rows sdk.Table) error { return take(rows) }
func (handedOver) Commit() error                   { return nil }
func (handedOver) Abort()                          {}
