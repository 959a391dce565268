package input

import (
	"context"
	"fmt"
	"slices"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Source is an entry of the pipeline's data that has been read.
type Source struct {
	Layout read.Layout
	// Grouping is nil unless the rows are split into groups.
	Grouping *Grouping
	// rows holds only the row numbers and the kept text if the values were streamed to a plugin. count is right either way.
	rows  read.Batch
	count int
	// named holds the names, as parameters give them, of the columns in rows.Values.
	named []string
	// neighborText holds the columns that are copied where these rows are the neighbours.
	neighborText Text
	// queryRadii holds the column queryRadiusCol, for jobs that take a radius from each of these rows.
	queryRadiusCol string
	queryRadii     []float64

	// notes and warnings are reported only once, after which announced is true.
	notes, warnings []setting.Message
	announced       bool
}

// Text is columns of a source, as text, to look up by row number.
type Text struct {
	Names   []string
	Columns []sdk.Strings
	// rows holds the row numbers in ascending order, or is nil for 0 to count-1.
	rows  []int64
	count int
}

// Find returns the position of a row in the columns, and reports whether it is there.
func (t Text) Find(row int64) (at int, found bool) {
	if t.rows != nil {
		return slices.BinarySearch(t.rows, row)
	}
	return int(row), row >= 0 && row < int64(t.count)
}

// inlineSource returns points that are given in place. It leaves out their metric, as queries need none.
func inlineSource(spec config.Data) *Source {
	items := spec.Items
	if items == nil {
		items = &sdk.Items{Points: sdk.Points{Dim: len(spec.Points[0]), Coords: slices.Concat(spec.Points...)}}
	}
	src := &Source{rows: read.Batch{Items: *items}, count: items.Points.Len()}
	src.Layout.Dim = items.Points.Dim
	if len(spec.Cols) > 0 {
		src.Layout.Columns = spec.Cols
	}
	return src
}

// splitOffJobColumns moves out of the rows the columns that are not the oracle's data: the queries' radii, which must not
// turn the points into balls, and the text for neighbours. That text follows the first kept columns of rows.Kept.
func (s *Source) splitOffJobColumns(options read.Options, kept int) {
	s.queryRadiusCol, s.queryRadii = options.RadiusCol, s.rows.Radii
	if options.RadiiOfQueries {
		s.notes = append(s.notes, setting.Messagef("the queries' radii are from %s", s.Layout.RadiusCol))
		s.rows.Radii, s.Layout.RadiusCol = nil, ""
	}
	s.neighborText = Text{Names: s.Layout.Keep[kept:], Columns: s.rows.Kept[kept:], rows: s.rows.Rows, count: s.count}
	s.Layout.Keep, s.rows.Kept = s.Layout.Keep[:kept], s.rows.Kept[:kept]
}

// wasStreamed reports whether the rows' values went to their plugin without being held.
func (s *Source) wasStreamed() bool { return s.rows.Points.Len() < s.count }

// keptText returns the columns that are copied where a result is about one of these rows.
func (s *Source) keptText() Text {
	return Text{Names: s.Layout.Keep, Columns: s.rows.Kept, rows: s.rows.Rows, count: s.count}
}

// Dataset returns the rows. They share the source's memory.
func (s *Source) Dataset() sdk.Dataset {
	return sdk.Dataset{Items: s.rows.Items, Metric: s.Layout.Metric, Columns: s.Layout.Columns}
}

func cloneDataset(data sdk.Dataset) sdk.Dataset {
	data.Rows, data.Points.Coords = slices.Clone(data.Rows), slices.Clone(data.Points.Coords)
	data.Radii, data.Weights = slices.Clone(data.Radii), slices.Clone(data.Weights)
	data.Columns = slices.Clone(data.Columns)
	return data
}

// window returns the rows in [from, to), with everything but their coordinates.
func (s *Source) window(from, to int) Window {
	w := Window{KeptNames: s.Layout.Keep}
	w.First = s.rows.First + int64(from)
	if s.rows.Rows != nil {
		w.Rows = s.rows.Rows[from:to]
	}
	if s.Grouping != nil {
		w.Groups = s.Grouping.At[from:to]
	}
	if s.queryRadii != nil {
		w.Radii = s.queryRadii[from:to]
	}
	if s.rows.Weights != nil {
		w.Weights = s.rows.Weights[from:to]
	}
	for _, column := range s.rows.Kept {
		w.Kept = append(w.Kept, column[from:to])
	}
	return w
}

// checkDataset checks rows that came from d.
func checkDataset(d plan.Data, rows sdk.Dataset) error {
	err := rows.Check()
	if err == nil {
		return nil
	}
	label := d.Name()
	if plan.HasColumns(d) {
		label = describe(d)
	}
	return report.Blame(d.Key(), fmt.Errorf("%s: %w", label, err))
}

func describe(d plan.Data) string {
	if d.Label() == "-" {
		return "standard input"
	}
	return d.Label()
}

func noteAll(ctx context.Context, d plan.Data, notes []setting.Message) {
	for _, note := range notes {
		sdk.Notef(ctx, "%s: %s", describe(d), note)
	}
}

func warnAll(ctx context.Context, d plan.Data, warnings []setting.Message) {
	for _, warning := range warnings {
		report.Warnf(ctx, "%s: %s", describe(d), warning)
	}
}
