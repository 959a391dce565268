package host

import (
	"slices"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// lineage leads from the rows of a result back to the file that they came from, through any number of
// jobs. So the last job of a chain writes them as they were: a LAS record keeps its bytes, and its file's CRS.
type lineage struct {
	// data names the file, and options say how it was read.
	data    string
	options read.Options
	// rows holds the file's row for each of the result's. They never descend.
	rows sdk.Ints
	// results holds the columns that the jobs so far have added.
	results sdk.Table
}

// isTraceable reports whether the named data is rows of a file that jobs have passed on, with the same coordinates.
func (h *Host) isTraceable(data string) bool {
	spec, r := h.pipeline.Data[data], h.resultOf(data)
	if r == nil || !r.job.writesRows() || spec.Cols != nil || spec.Drop != nil || spec.Metric != "" {
		return false
	}
	subject := r.job.subjectData()
	return h.isFile(subject) || h.isTraceable(subject)
}

func (h *Host) isFile(data string) bool {
	return h.pipeline.Data[data].Path != "" && h.resultOf(data) == nil
}

// lineageOf returns the lineage of the rows that a job's result is about, or nil if they have none.
func (h *Host) lineageOf(j *job) *lineage {
	if data := j.subjectData(); h.isTraceable(data) {
		return h.resultOf(data).lineage
	}
	return nil
}

// extendLineage returns the lineage of a job's result, which adds those columns to those rows. It is nil if there is no file behind them.
func (h *Host) extendLineage(j *job, rows sdk.Ints, added sdk.Table) (*lineage, error) {
	if data := j.subjectData(); h.isFile(data) {
		return &lineage{data: data, options: h.rowOptions(j), rows: rows, results: added}, nil
	}
	parent := h.lineageOf(j)
	if parent == nil {
		return nil, nil
	}
	rows, results, err := parent.trace(rows, added)
	return &lineage{data: parent.data, options: parent.options, rows: rows, results: results}, err
}

// trace returns the file's rows for some of the result's, and their earlier results followed by added.
func (l *lineage) trace(rows sdk.Ints, added sdk.Table) (sdk.Ints, sdk.Table, error) {
	for _, row := range rows {
		if row < 0 || row >= int64(len(l.rows)) {
			return nil, nil, sdk.Errorf(sdk.ErrInvalid, "a result is about row %d, which its data does not have", row)
		}
	}
	return tables.TakeCells(nil, l.rows, rows), slices.Concat(tables.Take(l.results, rows), added), nil
}

// rowOptions says how to read the rows that a job's result is about, as the job read them.
func (h *Host) rowOptions(j *job) read.Options {
	name := j.subjectData()
	if j.op.Queries && j.own == nil {
		return h.queryOptions(j, name)
	}
	options := h.withOwnRadii(name, h.readOptions(h.pipeline.Data[name]))
	options.Keep = slices.Concat(options.Keep, h.pipeline.Data[name].KeepNeighbor)
	return options
}
