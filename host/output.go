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

// createStages returns the way from a job's op to its destination: the filter first, and then the writer.
func (h *Host) createStages(ctx context.Context, j *job) (output, error) {
	destination, err := h.createWriter(ctx, j)
	if err != nil {
		return nil, err
	}
	return h.filtered(ctx, j, destination), nil
}

// createWriter returns the output that fills a job's file, or standard output.
func (h *Host) createWriter(ctx context.Context, j *job) (output, error) {
	if j.writesRows() {
		return h.createRowsWriter(ctx, j)
	}
	return write.Create(j.spec.Out, j.spec.Format, h.options.Stdout)
}
