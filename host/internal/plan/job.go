package plan

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// Job is an entry of the pipeline's jobs that has been checked against its op and its oracles.
type Job struct {
	// Index is its position in the pipeline, Key the path to it, and Spec the entry as the user wrote it.
	Index int
	Key   string
	Spec  config.Job

	// Op is what it runs, and Takes is that op's signature.
	Op    ops.Op
	Takes ops.Signature
	// Params holds the op's parameters, with bare numbers for the radii that carry units.
	Params sdk.Params
	// WithUnits holds those radii as they were written, by parameter. Only the open oracle can convert them.
	WithUnits map[string][]string
	// RadiusCol, unless empty, is the column of the queries that holds a radius for each.
	RadiusCol string
	// ExcludeSelf tells that each query's own row is left out of its answer.
	ExcludeSelf bool
	// ResultColumns holds the names that the result's columns may have, if the job has a condition and they are known.
	ResultColumns []string
	// Select, unless nil, holds the columns to output.
	Select []Selected

	Inputs []*Oracle
	// Own is the oracle whose own rows are the queries. It is nil if they are separate, or if there are none.
	Own *Oracle
	// Queries and Against are the data that the keys of those names refer to, or nil.
	Queries, Against Data
	// Needs holds all the data that the job reads, directly or through its oracles.
	Needs []Data
	// Feeds holds the entries of data through which later jobs read its output, and consumers holds those jobs.
	Feeds     []Data
	consumers []*Job
}

// Source returns the data that the job's first oracle was built from, or nil.
func (j *Job) Source() Data {
	if len(j.Inputs) == 0 {
		return nil
	}
	return j.Inputs[0].Origin().Data
}

// QueryData returns the data that holds the job's queries. It is nil if they are an oracle's items, or if there are none.
func (j *Job) QueryData() Data {
	if j.Own != nil {
		return j.Own.Data
	}
	return j.Queries
}

// Subject returns the data whose rows the job's result is about, or nil: the queries if it has any, and else its source.
func (j *Job) Subject() Data {
	if j.Takes.Queries || len(j.Inputs) == 0 {
		return j.QueryData()
	}
	return j.Source()
}

// RowColumn returns the column of the job's result that holds row numbers of its [Job.Subject].
func (j *Job) RowColumn() string {
	if j.Takes.Queries {
		return ops.QueryColumn
	}
	return ops.IDColumn
}

// HasSeparateQueries reports whether the job answers queries that are not its oracle's own rows.
func (j *Job) HasSeparateQueries() bool { return j.Takes.Queries && j.Own == nil }

// AsksOwnRows reports whether the job gives its queries as ranges of its oracle's rows, instead of sending their points.
// A job that is verified against other data must send them, as the scan would take that data's rows.
func (j *Job) AsksOwnRows() bool {
	return j.Takes.OwnRows && len(j.Inputs) == 1 && j.Own == j.Inputs[0] && j.Own.Offer.Capabilities.Has(sdk.CanOwnRows) && j.Against == nil
}

// ReadsValuesOf reports whether the host must hold the values of an oracle's data for the job,
// to send them as queries or to check answers against.
func (j *Job) ReadsValuesOf(d Data) bool {
	return j.Spec.Verify > 0 || ops.Is[ops.Verify](j.Op) || j.Own != nil && j.Own.Data == d && !j.AsksOwnRows()
}

// WeighsQueries reports whether the job's queries count by their weights.
func (j *Job) WeighsQueries() bool { return ops.Is[ops.Pairs](j.Op) }

// Format returns the name of the output's format in lower case, or "" if nothing gives one.
func (j *Job) Format() string {
	return strings.ToLower(cmp.Or(j.Spec.Format, strings.TrimPrefix(filepath.Ext(j.Spec.Out), ".")))
}

// OnlyFeeds reports whether the job's result goes to later jobs and nowhere else.
func (j *Job) OnlyFeeds() bool { return len(j.Feeds) > 0 && j.Spec.Out == "" }

// WritesRows reports whether the job's output holds the rows that its result is about.
func (j *Job) WritesRows() bool {
	return j.Spec.Rows || j.Spec.RowsOnly || ops.Is[ops.Table](j.Op) && writesPoints(j.Spec)
}

func writesPoints(spec config.Job) bool {
	return write.HoldsPoints(write.FormatOf(spec.Out, spec.Format))
}

// NotAboutRows returns the error for a job that writes rows, but whose result does not say which.
func (j *Job) NotAboutRows() error {
	const problem = "the result of %s is not about single rows"
	if j.Spec.Rows || j.Spec.RowsOnly {
		return report.Invalid(j.Key+".rows", problem, j.Spec.Op)
	}
	return report.Invalid(j.Key+".out", problem+", so it cannot be written as points: write .csv instead", j.Spec.Op)
}

// IsTraceable reports whether d is rows of a file that one or more jobs have passed on with the same coordinates.
// Such rows can be written from the file itself, with all its columns.
func IsTraceable(d Data) bool {
	r, ok := d.(*Result)
	if !ok || !r.producer.job.WritesRows() || r.spec.Cols != nil || r.spec.Drop != nil || r.spec.Metric != "" {
		return false
	}
	subject := r.producer.job.Subject()
	return IsOnDisk(subject) || IsTraceable(subject)
}

// MustPassOn reports whether a later job may read the named column of the rows that this job outputs.
// The other columns are not held, as text takes much memory.
func (j *Job) MustPassOn(column string) bool {
	isColumn := func(name string) bool { return strings.EqualFold(name, column) }
	if slices.ContainsFunc(j.TestedLater(), isColumn) {
		return true
	}
	for _, d := range j.Feeds {
		spec := d.Spec()
		if slices.ContainsFunc(slices.Concat(spec.Cols, spec.Drop, spec.Keep, spec.KeepNeighbor, spec.By, d.NamedColumns(), []string{spec.WeightCol, spec.RadiusCol}), isColumn) {
			return true
		}
		for _, consumer := range j.consumers {
			writesThem := consumer.WritesRows() && consumer.Subject() == d
			if isColumn(consumer.RadiusCol) || slices.ContainsFunc(consumer.QueryGroupColumns(), isColumn) || writesThem && (!IsTraceable(d) || consumer.MustPassOn(column)) {
				return true
			}
		}
	}
	return false
}
