package input

import (
	"cmp"
	"io"
	"slices"

	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/internal/format/read"
)

// Store holds what the readers of a pipeline's data share: standard input, files that are read twice, and jobs' results.
type Store struct {
	graph *plan.Graph
	stdin io.Reader
	// replays holds, by label, what lets some data be read again, such as a copy of standard input.
	replays map[string]*read.Replay
	// sections holds, by label, the frame or the file that a job is at. consumed marks the pipes that a job goes through in that way.
	sections map[string]*read.Section
	consumed map[string]bool
	// results holds the jobs' results, by the jobs' positions.
	results map[int]*Result
}

// Result is what a job leaves for later jobs.
type Result struct {
	// Done tells that the job has run.
	Done bool
	// Table holds the job's rows until the last job that reads them has run. It stays empty if the job saves an oracle.
	Table read.Table
	// Lineage is set with Table, if its rows are those of a file.
	Lineage *Lineage
}

// NewStore returns an empty store, which the caller closes.
func NewStore(graph *plan.Graph, stdin io.Reader) *Store {
	return &Store{
		graph: graph, stdin: stdin, replays: map[string]*read.Replay{}, results: map[int]*Result{},
		sections: map[string]*read.Section{}, consumed: map[string]bool{},
	}
}

// Result returns the place for the result of the job at a position.
func (s *Store) Result(job int) *Result {
	if s.results[job] == nil {
		s.results[job] = new(Result)
	}
	return s.results[job]
}

// IsPending reports whether d is the output of a job that has yet to run.
func (s *Store) IsPending(d plan.Data) bool {
	p := plan.ProducerOf(d)
	return p != nil && !s.Result(p.Index).Done
}

// ReleaseResultsExcept frees the rows of every result that is not among needed.
func (s *Store) ReleaseResultsExcept(needed []plan.Data) {
	for job, r := range s.results {
		isThis := func(d plan.Data) bool { return plan.ProducerOf(d) != nil && plan.ProducerOf(d).Index == job }
		if !slices.ContainsFunc(needed, isThis) {
			r.Table, r.Lineage = read.Table{}, nil
		}
	}
}

// ForgetResults makes every job's result pending again.
func (s *Store) ForgetResults() { clear(s.results) }

// Options says how to read d, as its own keys ask.
func (s *Store) Options(d plan.Data) read.Options {
	options := read.OptionsFor(d.Spec())
	if s.replays[d.Label()] == nil {
		s.replays[d.Label()] = &read.Replay{Bytes: s.graph.MayWriteRows() || s.graph.ConditionsReadAgain(d)}
	}
	options.Path, options.Stdin, options.Replay = d.Label(), s.stdin, s.replays[d.Label()]
	options.Section = s.sections[d.Label()]
	options.NotGuessed = d.NamedColumns()
	if _, inMemory := d.(*plan.Memory); inMemory {
		return memoryOptions(options, d.Spec())
	}
	if p := plan.ProducerOf(d); p != nil {
		options.Table = &s.Result(p.Index).Table
		options.WeightCol = cmp.Or(options.WeightCol, options.Table.WeightCol)
		options.RadiusCol = cmp.Or(options.RadiusCol, options.Table.RadiusCol)
	}
	return options
}

// sourceOptions says how to read d for an oracle. Columns that hold the queries' radii must not be mistaken for
// coordinates, so they are dropped. The first is read along with the rows instead, unless those have radii of their own.
func (s *Store) sourceOptions(d plan.Data) read.Options {
	options := s.Options(d)
	options.Keep = slices.Concat(d.Spec().Keep, d.Spec().KeepNeighbor)
	if cols := s.graph.QueryRadiusCols(d); len(cols) > 0 && options.RadiusCol == "" {
		options.RadiusCol, options.RadiiOfQueries = cols[0], true
	}
	s.dropQueryRadii(d, &options)
	return options
}

// dropQueryRadii drops the columns of queries' radii that options does not read, so that they are not taken for coordinates.
func (s *Store) dropQueryRadii(d plan.Data, options *read.Options) {
	if options.Cols != nil {
		return
	}
	for _, col := range slices.Concat(s.graph.QueryRadiusCols(d), s.graph.SharedRadiusCols(d)) {
		if col != options.RadiusCol && !slices.Contains(options.Drop, col) {
			options.Drop = append(slices.Clip(options.Drop), col)
		}
	}
}

// Close releases the copies of files that were to be read twice.
func (s *Store) Close() {
	for _, replay := range s.replays {
		replay.Close()
	}
	clear(s.replays)
}
