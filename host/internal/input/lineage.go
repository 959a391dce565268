package input

import (
	"slices"

	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// Lineage leads from the rows of a result back to the file that they came from, through any number of jobs.
// So the last job of a chain writes them as they were: a LAS record keeps its bytes, and its file's CRS.
type Lineage struct {
	// File is the data that the rows came from, and Options say how it was read.
	File    plan.Data
	Options read.Options
	// Rows holds the file's row number for each row of the result. They are sorted, and may repeat.
	Rows sdk.Ints
	// Added holds the columns that the jobs so far have added.
	Added sdk.Table
	// Given holds, job by job, the names that those columns had before any was renamed to avoid a clash.
	Given [][]string
}

// Trace maps row numbers of the result to row numbers of the file. It also returns the
// columns that earlier jobs added to those rows, followed by the columns in added.
func (l *Lineage) Trace(rows sdk.Ints, added sdk.Table) (sdk.Ints, sdk.Table, error) {
	for _, row := range rows {
		if row < 0 || row >= int64(len(l.Rows)) {
			return nil, nil, NoSuchRow(row)
		}
	}
	return tables.TakeCells(nil, l.Rows, rows), slices.Concat(tables.Take(l.Added, rows), added), nil
}

// NoSuchRow returns the error for a result that refers to a row outside its data.
func NoSuchRow(row int64) error {
	return sdk.Errorf(sdk.ErrInvalid, "a result is about row %d, which its data does not have", row)
}

// Lineage returns the lineage of the job's subject, or nil if it has none.
func (j *Job) Lineage() *Lineage {
	if d := j.Subject(); plan.IsTraceable(d) {
		return j.Store.Result(plan.ProducerOf(d).Index).Lineage
	}
	return nil
}

// ExtendLineage returns the lineage of a result that adds columns to those rows of the job's subject.
// given holds the names that the job gave them. The lineage is nil if no file lies behind the rows.
func (j *Job) ExtendLineage(rows sdk.Ints, added sdk.Table, given []string) (*Lineage, error) {
	if d := j.Subject(); plan.IsOnDisk(d) {
		return &Lineage{File: d, Options: j.SubjectOptions(), Rows: rows, Added: added, Given: [][]string{given}}, nil
	}
	parent := j.Lineage()
	if parent == nil {
		return nil, nil
	}
	rows, added, err := parent.Trace(rows, added)
	return &Lineage{File: parent.File, Options: parent.Options, Rows: rows, Added: added, Given: append(slices.Clip(parent.Given), given)}, err
}
