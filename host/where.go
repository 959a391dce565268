package host

import "context"

// checkWhere checks a planned job's filter, before any data is read.
func (h *Host) checkWhere(j *job) error {
	if j.spec.Where != "" {
		return invalid(j.key+".where", "is not supported")
	}
	return nil
}

// filtered returns an output that passes on to next the rows for which the job's filter holds.
func (h *Host) filtered(_ context.Context, _ *job, next output) output { return next }
