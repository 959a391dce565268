package host

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// rowSource is a pass over the rows that a job's result is about, from which chosen ones are taken.
type rowSource struct {
	// file is nil where the rows are only points: those of a saved oracle, or those given in place.
	file    *read.Rows
	next    func() (read.Batch, error)
	close   func()
	layout  read.Layout
	named   bool
	columns []rowColumn

	// batch holds the rows that numbers lists, and at is the latest that was taken.
	batch   read.Batch
	numbers []int64
	at      int
}

// rowColumn is a column of the output. It is a number that is made from a row, or else the file's column at index.
type rowColumn struct {
	name   string
	number func(batch *read.Batch, i int) float64
	index  int
}

func axisColumn(name string, axis int) rowColumn {
	return rowColumn{name: name, number: func(batch *read.Batch, i int) float64 { return batch.Points.At(i)[axis] }}
}

func (h *Host) openRowSource(ctx context.Context, j *job) (*rowSource, error) {
	name := j.subjectData()
	if h.pipeline.Data[name].Path == "" {
		return h.openPointRows(ctx, j)
	}
	options := h.rowOptions(j)
	if origin := h.lineageOf(j); origin != nil {
		name, options = origin.data, origin.options
	}
	file, err := read.OpenRows(ctx, options)
	if err != nil {
		return nil, report.Blame("data."+name, err)
	}
	s := &rowSource{file: file, next: file.Next, close: file.Close, layout: file.Layout(), named: file.Named}
	for index, column := range file.Columns {
		s.columns = append(s.columns, rowColumn{name: column.Name, index: index})
	}
	return s, nil
}

// openPointRows opens rows that no file holds.
func (h *Host) openPointRows(ctx context.Context, j *job) (*rowSource, error) {
	from, err := h.subjectOf(ctx, j)
	if err != nil {
		return nil, err
	}
	next, stop := iter.Pull2(func(yield func(read.Batch, error) bool) {
		stopped := false
		err := from.each(func(batch read.Batch) error {
			if stopped = stopped || !yield(batch, nil); stopped {
				return io.EOF
			}
			return nil
		})
		if err != nil && !stopped {
			yield(read.Batch{}, err)
		}
	})
	s := &rowSource{close: stop, layout: from.layout, named: true}
	s.next = func() (read.Batch, error) {
		batch, err, ok := next()
		if !ok {
			return batch, io.EOF
		}
		return batch, err
	}
	names := from.layout.Columns
	if names == nil {
		names = read.AxisNames(from.layout.Metric, from.layout.Dim)
	}
	for axis, name := range names {
		s.columns = append(s.columns, axisColumn(name, axis))
	}
	if name := from.layout.WeightCol; name != "" {
		weight := func(batch *read.Batch, i int) float64 {
			if batch.Weights == nil {
				return 1
			}
			return batch.Weights[i]
		}
		s.columns = append(s.columns, rowColumn{name: name, number: weight, index: decode.NoField})
	}
	return s, nil
}

// names returns the names that the rows' columns have, in the source or in the output.
func (s *rowSource) names() (names []string) {
	for _, column := range s.columns {
		names = append(names, column.name)
	}
	if s.file != nil {
		for _, column := range s.file.Columns {
			names = append(names, column.Name)
		}
	}
	return names
}

// pieceRows returns how many rows to gather at once.
func (s *rowSource) pieceRows() int {
	const pieceCells = 1 << 18
	return max(pieceCells/len(s.columns), 1)
}

// putPositionFirst replaces the coordinates' columns by a leading x, y and any z, for the named format of points.
func (s *rowSource) putPositionFirst(format string) (write.Shape, error) {
	var position []rowColumn
	metric := s.layout.Metric.Name
	degrees := metric == sdk.Geo || s.layout.EarthCentred() && s.file != nil
	switch {
	case metric == sdk.Sky:
		return write.Shape{}, sdk.Errorf(sdk.ErrInvalid, ".%s cannot hold places on the sky: write .csv or .parquet instead", format)
	case s.layout.Dim < 2 || s.layout.Dim > 3 || s.layout.ReadFor != "":
		return write.Shape{}, sdk.Errorf(sdk.ErrInvalid, ".%s holds points of 2 or 3 coordinates, and these rows are not: write .csv or .parquet instead", format)
	case metric == sdk.Geo:
		position = []rowColumn{axisColumn("lon", 1), axisColumn("lat", 0)}
	case degrees:
		position = []rowColumn{axisColumn("lon", 0), axisColumn("lat", 1), axisColumn("z", 2)}
	default:
		for i, axis := range axesByName(s.layout) {
			position = append(position, axisColumn([]string{"x", "y", "z"}[i], axis))
		}
	}
	var others []rowColumn
	for _, column := range s.columns {
		switch {
		case s.file == nil && column.index != decode.NoField, s.file != nil && s.file.Columns[column.index].InPoints:
		case len(position) == 2 && s.isHeight(column):
			position = append(position, heightColumn(column.index))
		default:
			if s.file != nil && write.HoldsColours(format) {
				column.name = cmp.Or(s.file.Columns[column.index].UsualName, column.name)
			}
			others = append(others, column)
		}
	}
	s.columns = append(position, others...)
	return write.Shape{Axes: len(position), Degrees: degrees}, nil
}

// renameBehindPosition renames the columns that share a name with one of the leading axes, and describes each change.
func (s *rowSource) renameBehindPosition(axes int) (renamed []string) {
	position := s.names()[:axes]
	for i := axes; i < len(s.columns); i++ {
		old := s.columns[i].name
		if !hasName(position, old) {
			continue
		}
		name := old
		for hasName(s.names(), name) {
			name = "source_" + name
		}
		s.columns[i].name = name
		renamed = append(renamed, decode.Printable(old)+" is written as "+decode.Printable(name))
	}
	return renamed
}

// axesByName returns the axes that are x, y and any z: those with such names if all have one, and else all in their order.
func axesByName(layout read.Layout) []int {
	meanings := names.All(layout.Columns)
	var axes []int
	for _, role := range []names.Role{names.X, names.Y, names.Z}[:layout.Dim] {
		axes = append(axes, slices.IndexFunc(meanings, func(meaning names.Meaning) bool { return meaning.Role == role }))
	}
	if slices.Contains(axes, -1) {
		return []int{0, 1, 2}[:layout.Dim]
	}
	return axes
}

// isHeight reports whether a column of numbers is a z that was not measured, as beside latitude and longitude.
func (s *rowSource) isHeight(column rowColumn) bool {
	return s.file != nil && s.file.Columns[column.index].Type.IsNumber() && isHeight(strings.TrimPrefix(column.name, "geometry."))
}

func heightColumn(index int) rowColumn {
	return rowColumn{name: "z", number: func(batch *read.Batch, i int) float64 {
		if z, ok := numeral.Parse([]byte(batch.Kept[index][i])); ok {
			return z
		}
		return math.NaN()
	}}
}

// gather returns the rows of those numbers, which never descend, from call to call either.
func (s *rowSource) gather(rows []int64) (sdk.Table, error) {
	numbers, texts := make([]sdk.Floats, len(s.columns)), make([]sdk.Strings, len(s.columns))
	for c, column := range s.columns {
		if column.number != nil {
			numbers[c] = make(sdk.Floats, len(rows))
		} else {
			texts[c] = make(sdk.Strings, len(rows))
		}
	}
	for i, row := range rows {
		if err := s.seek(row); err != nil {
			return nil, err
		}
		for c, column := range s.columns {
			if column.number != nil {
				numbers[c][i] = column.number(&s.batch, s.at)
			} else {
				texts[c][i] = s.batch.Kept[column.index][s.at]
			}
		}
	}
	table := make(sdk.Table, len(s.columns))
	for c, column := range s.columns {
		table[c] = sdk.Column{Name: column.name, Cells: numbers[c]}
		if column.number == nil {
			table[c].Absent = decode.TakeNulls(texts[c], nil)
			table[c].Cells = decode.Cells{Strings: texts[c], Type: s.file.Columns[column.index].Type}
		}
	}
	return table, nil
}

// seek moves on to a row.
func (s *rowSource) seek(row int64) (err error) {
	for s.at == len(s.numbers) || s.numbers[s.at] < row {
		if s.at < len(s.numbers) {
			s.at++
			continue
		}
		if s.batch, err = s.next(); err != nil {
			break
		}
		s.numbers, s.at = window{Batch: s.batch}.rowNumbers(), 0
	}
	if errors.Is(err, io.EOF) || err == nil && s.numbers[s.at] != row {
		return sdk.Errorf(sdk.ErrInvalid, "a result is about row %d, which its data does not have", row)
	}
	return err
}
