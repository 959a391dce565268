package input

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/format/read"
)

// Sections takes a job through the frames or the files of its source. While it is at one,
// the [Store] gives options that read that section alone, of the source and of the queries.
type Sections struct {
	job    *Job
	data   plan.Data
	source *read.Sections
	// queries is nil unless they are another trajectory. pending is its first frame that the source has not passed, or nil at its end.
	queries *read.Sections
	pending *read.Section
	// Unpaired counts the frames of those queries for which the source has no rows.
	Unpaired int
}

// mayHaveSections reports whether d must be looked at by [Job.OpenSections] before it is read.
func mayHaveSections(d plan.Data) bool {
	return plan.IsOnDisk(d) && read.MayHaveSections(plan.GroupColumns(d))
}

// OpenSections returns the sections of the job's source, which the caller closes. It is nil unless that is grouped by its frames or files.
func (j *Job) OpenSections(ctx context.Context) (_ *Sections, err error) {
	d := j.GroupedData()
	if !mayHaveSections(d) {
		return nil, nil
	}
	if j.Store.consumed[d.Label()] {
		return nil, report.Invalid(d.Key()+".by", "each job goes through the frames for itself, and %s can be read only once", describe(d))
	}
	s := &Sections{job: j, data: d}
	if s.source, err = read.OpenSections(ctx, j.Store.sourceOptions(d)); s.source == nil {
		return nil, report.Blame(d.Key(), err)
	}
	j.Store.consumed[d.Label()] = d.Label() == "-" || atomicfile.IsStream(d.Label()) && !read.IsSet(d.Label())
	if len(j.Feeds) > 0 {
		err = report.Invalid(d.Key()+".by", "each frame or file has a space of its own, so a later job cannot take their result as one set; write it to a file, and run that job by itself")
	} else if j.HasSeparateQueries() {
		err = s.openQueries(ctx)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// openQueries starts on the frames of separate queries, unless those are rows of the source's own file.
func (s *Sections) openQueries(ctx context.Context) (err error) {
	d, by := s.job.Queries, s.job.QueryGroupColumns()
	sameColumns := slices.Equal(by, plan.GroupColumns(s.data))
	if sameColumns && d.Label() == s.data.Label() && d.Spec().Frame == nil {
		return nil
	}
	if sameColumns && plan.IsOnDisk(d) && !read.IsSet(d.Label()) && !read.IsSet(s.data.Label()) {
		options := s.job.Store.Options(d)
		options.By = by
		if s.queries, err = read.OpenSections(ctx, options); err != nil {
			return report.Blame(d.Key(), err)
		}
	}
	if s.queries == nil {
		return report.Invalid(s.data.Key()+".by", "the source is read a frame or a file at a time, so the queries must be its own rows, "+
			"or, if it is one trajectory, another with the same frames")
	}
	return s.nextQueries()
}

// nextQueries sets pending to the next frame of the queries.
func (s *Sections) nextQueries() (err error) {
	if s.pending, err = s.queries.Next(); errors.Is(err, io.EOF) {
		return nil
	}
	return report.Blame(s.job.Queries.Key(), err)
}

// Each visits the sections in order. It leaves out those for which another trajectory holds no queries.
func (s *Sections) Each(visit func(*read.Section) error) error {
	for {
		section, err := s.source.Next()
		if errors.Is(err, io.EOF) {
			return s.passQueriesWhile(func(int) bool { return true })
		}
		if err != nil {
			return report.Blame(s.data.Key(), err)
		}
		s.job.Store.sections[s.data.Label()] = section
		if s.queries == nil {
			err = visit(section)
		} else {
			err = s.visitWithQueries(section, visit)
		}
		if err != nil {
			return err
		}
	}
}

// visitWithQueries visits a frame of the source, if the queries have one of the same number.
func (s *Sections) visitWithQueries(section *read.Section, visit func(*read.Section) error) error {
	if err := s.passQueriesWhile(func(frame int) bool { return frame < section.Frame() }); err != nil {
		return err
	}
	if s.pending == nil || s.pending.Frame() != section.Frame() {
		return nil
	}
	s.job.Store.sections[s.job.Queries.Label()] = s.pending
	if err := visit(section); err != nil {
		return err
	}
	return s.nextQueries()
}

// passQueriesWhile passes over frames of the queries that have no frame of the source.
func (s *Sections) passQueriesWhile(isUnpaired func(frame int) bool) error {
	for s.pending != nil && isUnpaired(s.pending.Frame()) {
		s.Unpaired++
		if err := s.nextQueries(); err != nil {
			return err
		}
	}
	return nil
}

// Close releases the files, and has the store read whole data again. It must follow the job's output, which may read the rows.
func (s *Sections) Close() {
	s.source.Close()
	if s.queries != nil {
		s.queries.Close()
	}
	clear(s.job.Store.sections)
}
