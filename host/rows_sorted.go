package host

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// sortSpan is how many consecutive rows have their results sorted in memory at once.
const sortSpan = 1 << 18

// rowSorter is the output that puts a job's tables in the order of the rows that they are about.
type rowSorter struct {
	ctx    context.Context
	job    *job
	next   output
	sorter tables.Sorter
}

func (s *rowSorter) Write(table sdk.Table) error {
	if _, err := s.job.rowNumbersOf(table); err != nil {
		return err
	}
	s.sorter.Key, s.sorter.Span = slices.IndexFunc(table, s.job.isRowColumn), sortSpan
	return s.sorter.Add(table)
}

func (s *rowSorter) Commit() error {
	defer s.Abort()
	err := s.sorter.Drain(s.ctx, func(table sdk.Table) error {
		if rows := table[s.sorter.Key].Cells.(sdk.Ints); len(rows) > 0 && (rows[0] < 0 || rows[0] > sdk.MaxRows) {
			return sdk.Errorf(sdk.ErrInvalid, "a result is about row %d, which its data does not have", rows[0])
		}
		return s.next.Write(table)
	})
	if err != nil {
		return err
	}
	return s.next.Commit()
}

func (s *rowSorter) Abort() {
	s.sorter.Close()
	s.next.Abort()
}
