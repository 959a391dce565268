package host

import "context"

// writesRows reports whether the job's output holds the rows that its result is about.
func (j *job) writesRows() bool { return j.spec.Rows }

// checkRows checks that a planned job can write its rows, before any data is read.
func (h *Host) checkRows(*job) error { return nil }

// createRowsWriter returns the output that writes the rows that a job's tables are about, each followed by its results.
func (h *Host) createRowsWriter(_ context.Context, j *job) (output, error) {
	return nil, invalid(j.key+".rows", "is not supported")
}
