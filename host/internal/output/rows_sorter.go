package output

import (
	"context"
	"slices"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// sortSpan is how many consecutive rows have their results sorted in memory at once.
const sortSpan = 1 << 18

// rowSorter is the stage that puts a job's tables in the order of the rows that they are about.
type rowSorter struct {
	ctx    context.Context
	job    *plan.Job
	next   Stage
	sorter tables.Sorter
}

func (s *rowSorter) Write(table sdk.Table) error {
	key, err := findRowColumn(s.job, table)
	if err != nil {
		return err
	}
	s.sorter.Key, s.sorter.Span = key, sortSpan
	return s.sorter.Add(table)
}

func (s *rowSorter) Commit() error {
	defer s.Abort()
	err := s.sorter.Drain(s.ctx, func(table sdk.Table) error {
		if rows := table[s.sorter.Key].Cells.(sdk.Ints); len(rows) > 0 && (rows[0] < 0 || rows[0] > sdk.MaxRows) {
			return input.NoSuchRow(rows[0])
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

// findRowColumn checks a job's table, and returns the position of the whole numbers that say which rows it is about.
func findRowColumn(j *plan.Job, table sdk.Table) (int, error) {
	if err := tables.Check(table); err != nil {
		return 0, err
	}
	for at, column := range table {
		if _, isInts := column.Cells.(sdk.Ints); isInts && column.Name == j.RowColumn() && !slices.Contains(column.Absent, true) {
			return at, nil
		}
	}
	return 0, j.NotAboutRows()
}
