package plan

import (
	"reflect"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/internal/format/geofile"
)

// Data is an entry of the pipeline's data. It is a [*File], [*Inline], [*Memory], [*Result] or [*Saved].
// An entry has one value, so two can be compared with ==. Nil stands for no data.
type Data interface {
	// Name is the entry's name, and Key the path to it in the pipeline.
	Name() string
	Key() string
	// Spec is the entry as the user wrote it.
	Spec() config.Data
	// Label names the entry in messages. For a file it is the path.
	Label() string
	// NamedColumns returns the columns that the parameters planned so far name.
	NamedColumns() []string
	addNamed(column string)
}

type entry struct {
	name  string
	spec  config.Data
	named []string
}

func (e *entry) Name() string      { return e.name }
func (e *entry) Key() string       { return "data." + e.name }
func (e *entry) Spec() config.Data { return e.spec }

// File is rows in a file, a folder or a glob of files, or standard input.
type File struct{ entry }

// Inline is points that the pipeline holds itself.
type Inline struct{ entry }

// Memory is items in memory that have named columns.
type Memory struct{ entry }

// Result is the table that a job gives, which later jobs take from memory.
type Result struct {
	entry
	producer *Producer
}

// Saved is the file of a saved oracle.
type Saved struct {
	entry
	Path string
	// producer is nil unless a job of the pipeline writes the file.
	producer *Producer
}

// Label implements [Data].
func (f *File) Label() string { return f.spec.Path }

// Label implements [Data].
func (*Inline) Label() string { return "points in place" }

// Label implements [Data].
func (*Memory) Label() string { return "the data in memory" }

// Label implements [Data].
func (r *Result) Label() string { return "the result of " + r.producer.Name }

// Label implements [Data].
func (s *Saved) Label() string { return s.Path }

// Producer is a job whose output some data refer to, by the job's name or by the path that it writes.
type Producer struct {
	// Index is the job's position in the pipeline. Name is its name, or else its key.
	Index int
	Name  string
	// feeds holds the entries through which other jobs take the output.
	feeds []Data
	// job is set once the job is planned, which is before any job that takes its output.
	job *Job
}

// ProducerOf returns the job that makes some data, or nil if none does.
func ProducerOf(d Data) *Producer {
	switch d := d.(type) {
	case *Result:
		return d.producer
	case *Saved:
		return d.producer
	}
	return nil
}

// SpecOf returns the entry as the user wrote it, or an empty one if d is nil.
func SpecOf(d Data) config.Data {
	if d == nil {
		return config.Data{}
	}
	return d.Spec()
}

// HasColumns reports whether d is read through package read, and so may have named columns beside its coordinates.
func HasColumns(d Data) bool {
	_, isInline := d.(*Inline)
	return d != nil && !isInline
}

// IsOnDisk reports whether d is read from a path that no job of the pipeline writes.
func IsOnDisk(d Data) bool { return pathOf(d) != "" && ProducerOf(d) == nil }

// pathOf returns where d is or will be on disk, "-" for standard input, or else "".
func pathOf(d Data) string {
	switch d := d.(type) {
	case *File:
		return d.spec.Path
	case *Saved:
		return d.Path
	}
	return ""
}

// NoCoordinates returns the error for a job's result that cannot serve as points.
func NoCoordinates(d Data) error {
	return report.Invalid(d.Key(), "%s holds no coordinates: give that job rows: true, or name them in cols", d.Label())
}

// hasRadii reports whether d holds balls: either it names their radii, or it is rows that a job on balls has passed on.
func hasRadii(d Data) bool {
	if spec := SpecOf(d); spec.RadiusCol != "" || spec.Items != nil && spec.Items.Radii != nil {
		return true
	}
	p := ProducerOf(d)
	return p != nil && p.job != nil && p.job.WritesRows() && hasRadii(p.job.Subject())
}

// DefaultKind returns the kind that opens d where the pipeline names none: the kind that saved it, or else an index.
func DefaultKind(d Data) (string, error) {
	saved, ok := d.(*Saved)
	if !ok {
		return bundled.ForItems(hasRadii(d)).Index, nil
	}
	if GroupColumns(d) != nil {
		return "", report.Invalid(d.Key()+".by", "%s is a saved oracle, which is one set and keeps no columns to group by", saved.Path)
	}
	if saved.spec.Filter != "" {
		return "", saved.refuseFilter()
	}
	rest := saved.spec
	rest.Path, rest.Job = "", ""
	// The options for parsing text are allowed, since they may be meant for a file of queries.
	rest.Delimiter, rest.Header, rest.Decimal, rest.Encoding, rest.SkipInvalid = "", "", "", "", false
	// The space is checked once the oracle is open.
	rest.Metric, rest.SphereRadius, rest.Box, rest.Units = "", 0, nil, ""
	if !reflect.DeepEqual(rest, config.Data{}) {
		return "", report.Invalid(d.Key(), "%s is a saved oracle, whose columns are fixed, and which keeps no text", saved.Path)
	}
	if p := saved.producer; p != nil {
		if p.job == nil {
			return "", report.Invalid(d.Key(), "the job that saves it is not planned")
		}
		return p.job.Inputs[0].Kind, nil
	}
	file, err := geofile.Open(saved.Path)
	if err != nil {
		return "", report.Blame(d.Key(), err)
	}
	return file.Kind, file.Close()
}
