package input

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// This file gives their values to the parameters that name columns.

// WithColumns returns bound with the values of its columns, either those of the queries or those of the source.
// They describe the rows of the planned oracle, which is open unless it is yet to be built from its data.
func (s *Sources) WithColumns(ctx context.Context, declared []sdk.Param, bound sdk.Params, ofQueries bool,
	planned *plan.Oracle, open sdk.Oracle,
) (sdk.Params, error) {
	var src *Source
	d := planned.ColumnData()
	if names := plan.ColumnNames(declared, bound, ofQueries); names != nil {
		var err error
		if src, err = s.withNamed(ctx, planned.Origin(), names); err != nil {
			return nil, err
		}
	}
	return params.MapAttributes(declared, bound, ofQueries, func(p sdk.Param, a sdk.Attribute) (sdk.Attribute, error) {
		if !params.HasValues(a) {
			return attributeOf(p, a.Name, src.rows.Values[slices.Index(src.named, a.Name)], src.rows, describe(d))
		}
		if open != nil {
			if err := checkLength(a, open.Info(), plan.SpecOf(d).SkipInvalid || plan.SpecOf(d).Filter != ""); err != nil {
				return a, err
			}
		}
		return conformed(p, a)
	})
}

// withNamed returns the source of an oracle with at least the named columns. It reads the data again if it must.
func (s *Sources) withNamed(ctx context.Context, origin *plan.Oracle, names []string) (*Source, error) {
	d := origin.ColumnData()
	if r := s.readings[d]; r != nil && slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(r.named, name) }) {
		delete(s.readings, d)
	}
	if origin.Borrowed == nil {
		return s.Get(ctx, d)
	}
	// The user has heard of this data before, and only its columns are wanted.
	r := s.start(d, false)
	r.decide(false)
	src, err := r.Wait(ctx)
	return src, report.Blame(d.Key(), err)
}

// checkLength refuses values that were given in place of a column's name, unless there is one for each row of the oracle.
// Where rows may have been left out, the last ones may be among them, so more values are allowed.
func checkLength(a sdk.Attribute, in sdk.Info, mayOmitRows bool) error {
	span, n := max(in.Size, in.RowSpan), int64(a.Len())
	if a.Rows() == nil && (n < span || n > span && span == in.Size && span > 0 && !mayOmitRows) {
		return sdk.Errorf(sdk.ErrInvalid, "%d values were given for %d rows", n, span)
	}
	return nil
}

// attributeOf returns one of the named columns of a batch, by row, as p takes it. label names the data.
func attributeOf(p sdk.Param, name string, column sdk.Column, batch read.Batch, label string) (sdk.Attribute, error) {
	a := params.AttributeOf(name, column)
	if batch.Rows != nil || batch.First > 0 {
		a = a.WithRows(RowNumbers(batch))
	}
	a, err := conformed(p, a)
	if err != nil {
		return a, fmt.Errorf("%s: %w", label, err)
	}
	return a, nil
}

// conformed returns a column as numbers if p requires those. It fails at the first row whose text is no number.
func conformed(p sdk.Param, a sdk.Attribute) (sdk.Attribute, error) {
	if a.Texts == nil || !p.Numeric {
		return a, nil
	}
	numbers := make([]float64, len(a.Texts))
	for i, text := range a.Texts {
		x, isNumber := numeral.Parse([]byte(strings.TrimSpace(text)))
		switch {
		case isNumber:
			numbers[i] = x
		case text == "" || numeral.Classify(text) == numeral.Missing:
			numbers[i] = math.NaN()
		default:
			row := int64(i)
			if a.Rows() != nil {
				row = a.Rows()[i]
			}
			return a, sdk.Errorf(sdk.ErrInvalid, "the column %q must hold numbers, but row %d has the text %.80q", a.Name, row, text)
		}
	}
	a.Numbers, a.Texts = numbers, nil
	return a, nil
}

// ParamsFor returns bound with the columns of the job's queries cut to one window, in which query i is row i.
func (j *Job) ParamsFor(bound sdk.Params, w Window) (sdk.Params, error) {
	return params.MapAttributes(j.Takes.Params, bound, true, func(p sdk.Param, a sdk.Attribute) (_ sdk.Attribute, err error) {
		if params.HasValues(a) || w.Len() == 0 {
			return params.TakeRows(a, w.rowNumbers()), nil
		}
		a, err = attributeOf(p, a.Name, w.Values[slices.Index(j.Queries.NamedColumns(), a.Name)], w.Batch, describe(j.Queries))
		return a.WithRows(nil), err
	})
}

// WithColumns returns bound with the values of the source's columns, and of the queries' unless those
// come with each window of a file. The job's queries must be open.
func (j *Job) WithColumns(ctx context.Context, sources *Sources, bound sdk.Params) (_ sdk.Params, err error) {
	if len(j.Inputs) > 0 {
		if bound, err = sources.WithColumns(ctx, j.Takes.Params, bound, false, j.Inputs[0], j.Oracles[0]); err != nil {
			return nil, err
		}
	}
	if j.Own != nil {
		return sources.WithColumns(ctx, j.Takes.Params, bound, true, j.Own, j.Owner)
	}
	return params.MapAttributes(j.Takes.Params, bound, true, func(p sdk.Param, a sdk.Attribute) (sdk.Attribute, error) {
		if !params.HasValues(a) {
			return a, nil
		}
		if err := checkLength(a, sdk.Info{Size: j.Stream.Total}, false); err != nil {
			return a, err
		}
		return conformed(p, a)
	})
}

// withNamedAsUsed returns the layout of d to show the user, in which no column that a parameter names is said to be unused.
func withNamedAsUsed(layout read.Layout, d plan.Data) read.Layout {
	layout.Unused = slices.DeleteFunc(slices.Clone(layout.Unused), func(column string) bool { return HasName(d.NamedColumns(), column) })
	return layout
}

// namesColumnsOf returns a test for the oracles that cannot be opened until all of d has been read.
func namesColumnsOf(d plan.Data) func(*plan.Oracle) bool {
	return func(o *plan.Oracle) bool { return o.Data == d && o.NamesColumns() }
}
