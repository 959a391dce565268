package run

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// This file runs a job once for each section of its source: each frame of a trajectory, or each file of a set.
// A section's oracles are closed before the next is read. Within one, "frame" and "file" are columns like any
// other, so the job is an ordinary one with groups. Only its output and its [groupTotals] last from one to the next.

// sectionLoop is the state of such a job.
type sectionLoop struct {
	*input.Sections
	runner *Runner
	job    *job
	// answered counts the sections that have been run, and emptied those of which no row was left. whyEmpty is the last one's error.
	answered, emptied int
	whyEmpty          error
}

// findSections sets the loop of a job that has sections. Such a job is prepared by that loop, and not in advance.
func (r *Runner) findSections(ctx context.Context, j *job) error {
	sections, err := j.OpenSections(ctx)
	if sections != nil {
		j.sections, j.prepared = &sectionLoop{Sections: sections, runner: r, job: j}, true
	}
	return err
}

// closeSections releases the files of the job's sections, if it has any.
func (j *job) closeSections() {
	if j.sections != nil {
		j.sections.Close()
		j.sections = nil
	}
}

// eachSection calls answer with the job prepared for each of its sections, or just once if it has none.
func (j *job) eachSection(ctx context.Context, answer func(context.Context) error) error {
	l := j.sections
	if l == nil {
		return answer(ctx)
	}
	notes := &noteFilter{parent: ctx, seen: map[string]string{}}
	filtered, firstStep := sdk.WithReporter(ctx, notes), len(l.runner.Clock.Steps())
	err := l.Each(func(section *read.Section) error {
		sdk.Progress(ctx, j.Spec.Op+", "+section.String(), 0, 0)
		defer l.runner.Clock.SumFrom(firstStep)
		return l.run(filtered, section, answer)
	})
	if err != nil {
		return err
	}
	if l.answered == 0 {
		return l.nothingAnswered()
	}
	sdk.Notef(ctx, "groups by %s: %d", decode.Abridge(plan.GroupColumns(j.GroupedData())), j.totals.groups)
	if l.emptied > 0 {
		sdk.Notef(ctx, "frames or files that had no row left, and were skipped: %d of %d", l.emptied, l.emptied+l.answered)
	}
	if l.emptied > 0 && j.HasSeparateQueries() {
		report.Warnf(ctx, "any queries in the frames or files that had no row of the source are missing from the result, not given 0 or absent values")
	}
	if l.Unpaired > 0 {
		report.Warnf(ctx, "frames of the queries that were skipped, as the source has no rows in them: %d", l.Unpaired)
	}
	if notes.withheld {
		sdk.Notef(ctx, "later frames or files had notes like those above with other numbers, such as their own boxes; they are not shown")
	}
	return nil
}

// run prepares the job for the current section, answers it, and frees the section's oracles and rows.
func (l *sectionLoop) run(ctx context.Context, section *read.Section, answer func(context.Context) error) error {
	r, j := l.runner, l.job
	defer r.Sources.Release(func(d plan.Data) bool { return slices.Contains(j.Needs, d) })
	err := j.prepare(ctx, r.Oracles, r.Sources)
	if errors.Is(err, read.ErrEmptySection) {
		l.emptied, l.whyEmpty = l.emptied+1, err
		return nil
	}
	if err == nil {
		err = checkQuerySpace(r.Graph, j)
	}
	if err == nil {
		err = answer(ctx)
	}
	if err != nil {
		return inSection(section, err)
	}
	l.answered++
	own := plan.WithInputs(j.Inputs)
	return r.Oracles.closeUnused(slices.DeleteFunc(r.Oracles.All(), func(o *plan.Oracle) bool { return slices.Contains(own, o) }))
}

// inSection adds to an error which section it came from.
func inSection(section *read.Section, err error) error {
	if keyed, ok := errors.AsType[*config.KeyError](err); ok {
		return &config.KeyError{Key: keyed.Key, Err: inSection(section, keyed.Err)}
	}
	return fmt.Errorf("%w (in %v)", err, section)
}

// nothingAnswered returns the error for a job that no section gave anything to do.
func (l *sectionLoop) nothingAnswered() error {
	d := l.job.GroupedData()
	switch {
	case l.whyEmpty != nil:
		return report.Invalid(d.Key(), "no row is left in any frame or file; of the last, %w", errors.Unwrap(l.whyEmpty))
	case l.job.HasSeparateQueries():
		return report.Invalid(d.Key(), "no frame has rows in both the source and the queries")
	}
	return report.Invalid(d.Key(), "%s: %w", d.Label(), read.ErrNoRows)
}

// noteFilter is the [sdk.Reporter] of all a job's sections. Of notes that differ only in their numbers, it passes on the first.
type noteFilter struct {
	parent context.Context

	mu sync.Mutex
	// seen holds each note that was passed on, under its text without the numbers.
	seen map[string]string
	// withheld is true if a note was dropped that said something new.
	withheld bool
}

var numbers = regexp.MustCompile(`\d+(\.\d+)?(e[-+]?\d+)?`)

func (f *noteFilter) Note(text string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	form := numbers.ReplaceAllString(text, "")
	if first, ok := f.seen[form]; ok {
		f.withheld = f.withheld || first != text
		return
	}
	f.seen[form] = text
	sdk.Notef(f.parent, "%s", text)
}

// Progress drops the stages within a section, as the loop reports the sections themselves.
func (*noteFilter) Progress(string, int64, int64) {}
