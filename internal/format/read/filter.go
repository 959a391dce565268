package read

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/filter"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/formula"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// ErrNonePass is the cause where a source has rows, but its filter leaves none.
var ErrNonePass = decode.Invalid("no row passes")

// rowFilter is the state of [Options.Filter] during one reading.
type rowFilter struct {
	*filter.Filter
	// setting is what messages call the filter, and condition is its text.
	setting   setting.Name
	condition string
	columns   []*sideColumn
	table     sdk.Table
	// survey is that of [Options].
	survey func(sdk.Table) error
}

// newRowFilter returns nil if the options have no filter.
func newRowFilter(opts Options) (*rowFilter, error) {
	if opts.Filter == "" {
		return nil, nil
	}
	f := &rowFilter{setting: setting.Filter, condition: opts.Filter, survey: opts.survey}
	if opts.Like != nil {
		f.setting = setting.QueryFilter
	}
	var err error
	if f.Filter, err = filter.New(opts.Filter); err != nil {
		return nil, f.blame(err)
	}
	return f, nil
}

func (f *rowFilter) blame(err error) error { return decode.Invalid("%s: %w", f.setting.Heading(), err) }

// addFilterColumns adds the columns that the filter names. They have no bearing on the choice of coordinates.
func (r *Reader) addFilterColumns() error {
	f := r.filter
	for _, name := range f.Columns() {
		use := f.UseOf(name)
		c, err := r.addSideColumn(name, func(field decode.Field) bool {
			return use == filter.AsNumber || use == filter.AsItIs && field.Type.IsNumber()
		})
		if err != nil {
			return f.blame(err)
		}
		f.columns, f.table = append(f.columns, c), append(f.table, sdk.Column{Name: name})
		isCoordinate := slices.Contains(r.chosen.Coords, c.field)
		if isCoordinate && f.Matches(name) && r.chosen.Guessed {
			r.chosen.Warnings = append(r.chosen.Warnings, setting.Messagef(
				"%s tests %q as a label, but a guess took it for a coordinate too; %s leaves it out", f.setting, name, setting.Drop))
		}
	}
	return nil
}

// settleStatistics computes the filter's statistics over all the rows, in a pass for each column that they take.
func (r *Reader) settleStatistics(ctx context.Context, opts Options) error {
	var readErr error
	err := r.filter.Settle(ctx, func(_ context.Context, visit func(sdk.Table) error) error {
		var visitErr error
		opts.survey = func(table sdk.Table) error {
			visitErr = visit(table)
			return visitErr
		}
		err := surveyRows(ctx, opts)
		if visitErr != nil {
			return visitErr
		}
		readErr = err
		return err
	})
	if err == nil || readErr != nil || ctx.Err() != nil {
		return err
	}
	return r.explainWhole(r.filter.blame(err))
}

// surveyRows reads the data through for opts.survey.
func surveyRows(ctx context.Context, opts Options) error {
	pass, err := Open(ctx, opts)
	if err != nil {
		return err
	}
	defer func() { _ = pass.Close() }() // Nothing was written that could be lost.
	// A survey passes no row, so one batch takes in the whole file.
	if _, err := pass.Next(sideRows); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// applyFilter unmarks the rows of the latest take that fail the filter. points are their coordinates.
func (r *Reader) applyFilter(points sdk.Points, marks []bool) error {
	f := r.filter
	for i, c := range f.columns {
		f.table[i].Cells = r.cellsOf(c, points)
		f.MarkFloat32(c.name, r.typeOf(c) == decode.Float32)
	}
	if f.survey != nil {
		positions := appendMarked(nil, 0, marks)
		clear(marks)
		return f.survey(tables.Take(f.table, positions))
	}
	row, err := f.Sift(r.ctx, f.table, marks)
	if err == nil || r.ctx.Err() != nil {
		return err
	}
	return decode.FaultAt(r.decoder.Place(row), "%s: %s", f.setting.Heading(), err.Error())
}

// note says what the filter has left of the rows so far.
func (f *rowFilter) note() setting.Message {
	seen, kept := f.Counts()
	if kept == 0 {
		return setting.Messagef("none of its %d rows passes %s, so there are no queries", seen, f.setting)
	}
	return setting.Messagef("%s keeps %d of %d rows", f.setting, kept, seen)
}

// emptyError returns an error if the filter has left none of the rows that it saw.
func (f *rowFilter) emptyError() error {
	if seen, kept := f.Counts(); seen > 0 && kept == 0 {
		return setting.Errorf("%w %s: %s holds for none of its %d rows", ErrNonePass, f.setting, decode.Printable(formula.Abridge(f.condition)), seen)
	}
	return nil
}
