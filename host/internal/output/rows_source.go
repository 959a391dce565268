package output

import (
	"context"
	"errors"
	"io"
	"iter"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// rowSource is one pass over a job's subject, from which chosen rows are taken in ascending order.
type rowSource struct {
	// file is nil unless the pass reads every column of a file.
	file   *read.Rows
	next   func() (read.Batch, error)
	close  func()
	layout read.Layout
	// columns are those that gather returns. named is false if their names were made up.
	columns []rowColumn
	named   bool
	// typeOf returns the type of a column of text, which for a file may be inferred after it is opened.
	typeOf func(index int) decode.Type

	// batch is the current batch, numbers holds its row numbers, and at is the position of the row last taken.
	batch   read.Batch
	numbers []int64
	at      int
}

// rowColumn is a column to take from the rows. It is a number that is computed from a row, or else text from a batch's Kept.
type rowColumn struct {
	name   string
	number func(batch *read.Batch, i int) float64
	isAxis bool
	// index is the text's position in Kept.
	index int
}

func axisColumn(name string, axis int) rowColumn {
	return rowColumn{name: name, isAxis: true, number: func(batch *read.Batch, i int) float64 { return batch.Points.At(i)[axis] }}
}

func weightOf(batch *read.Batch, i int) float64 {
	if batch.Weights == nil {
		return 1
	}
	return batch.Weights[i]
}

func radiusOf(batch *read.Batch, i int) float64 {
	if batch.Radii == nil {
		return 0
	}
	return batch.Radii[i]
}

// openRowSource opens a job's subject with all its columns, from the file that it first came from if there is one.
func openRowSource(ctx context.Context, j *input.Job) (*rowSource, error) {
	d := j.Subject()
	if !plan.HasColumns(d) {
		pass, err := j.PassOverSubject(ctx)
		if err != nil {
			return nil, err
		}
		axes := pass.Layout.Columns
		if axes == nil {
			axes = read.AxisNames(pass.Layout.Metric, pass.Layout.Dim)
		}
		return pointRows(pass, axes), nil
	}
	options := j.SubjectOptions()
	if lineage := j.Lineage(); lineage != nil {
		d, options = lineage.File, lineage.Options
	}
	file, err := read.OpenRows(ctx, options)
	if err != nil {
		return nil, report.Blame(d.Key(), err)
	}
	s := &rowSource{file: file, next: file.Next, close: file.Close, layout: file.Layout(), named: file.Named}
	s.typeOf = func(index int) decode.Type { return file.Columns[index].Type }
	for index, column := range file.Columns {
		s.columns = append(s.columns, rowColumn{name: column.Name, index: index})
	}
	return s, nil
}

// pointRows returns the coordinates of a pass under those names, followed by its weights if it has any.
func pointRows(pass input.Pass, axes []string) *rowSource {
	next, stop := iter.Pull2(func(yield func(read.Batch, error) bool) {
		stopped := false
		err := pass.Each(func(batch read.Batch) error {
			if stopped = stopped || !yield(batch, nil); stopped {
				return io.EOF
			}
			return nil
		})
		if err != nil && !stopped {
			yield(read.Batch{}, err)
		}
	})
	s := &rowSource{close: stop, layout: pass.Layout, named: true}
	s.typeOf = func(index int) decode.Type { return pass.KeptTypes[index] }
	s.next = func() (read.Batch, error) {
		batch, err, ok := next()
		if !ok {
			return batch, io.EOF
		}
		return batch, err
	}
	for axis, name := range axes {
		s.columns = append(s.columns, axisColumn(name, axis))
	}
	if name := pass.Layout.WeightCol; name != "" {
		s.columns = append(s.columns, rowColumn{name: name, number: weightOf})
	}
	return s
}

// names returns the names that the rows' columns have, in the output and then in the file.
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

// pieceRows returns how many rows to gather at once, so that little of their text is held.
func (s *rowSource) pieceRows() int {
	const pieceCells = 1 << 18
	return max(pieceCells/len(s.columns), 1)
}

// gather returns the rows of those numbers. The pass only moves forward, so the numbers must be sorted, across calls too.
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
			table[c].Cells = decode.Cells{Strings: texts[c], Type: s.typeOf(column.index)}
		}
	}
	return table, nil
}

// seek moves forward to a row.
func (s *rowSource) seek(row int64) (err error) {
	for s.at == len(s.numbers) || s.numbers[s.at] < row {
		if s.at < len(s.numbers) {
			s.at++
			continue
		}
		if s.batch, err = s.next(); err != nil {
			break
		}
		s.numbers, s.at = input.RowNumbers(s.batch), 0
	}
	if errors.Is(err, io.EOF) || err == nil && s.numbers[s.at] != row {
		return input.NoSuchRow(row)
	}
	return err
}

// drain reads the remaining rows, so that a fault in them is reported whichever rows were taken.
func (s *rowSource) drain() (err error) {
	for err == nil {
		_, err = s.next()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
