package input

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// forwardRows is how many rows a [RowColumns] holds while it is asked for them in order.
const forwardRows = 1 << 16

// RowColumns is a second reading of some data, in which columns are looked up by row number.
// It streams the data while the rows ascend, and otherwise holds all of it.
type RowColumns struct {
	data plan.Data
	// options are those of the reading. latest gives the job's present ones, which move on with its frames or files.
	options read.Options
	latest  func() read.Options
	reader  *read.Reader
	// batch holds the latest rows that were read, and numbers their numbers. All the rows before passed are behind it.
	batch   read.Batch
	numbers []int64
	passed  int64
	ended   bool
}

// SubjectColumns returns the columns of the rows that the job's result is about, or nil if those have none. The caller closes it.
func (j *Job) SubjectColumns() *RowColumns {
	if !plan.HasColumns(j.Subject()) {
		return nil
	}
	return &RowColumns{data: j.Subject(), options: j.SubjectOptions(), latest: j.SubjectOptions}
}

// SourceColumns is [Job.SubjectColumns] for the job's source.
func (j *Job) SourceColumns() *RowColumns {
	if !plan.HasColumns(j.Source()) {
		return nil
	}
	latest := func() read.Options { return j.Store.sourceOptions(j.Source()) }
	return &RowColumns{data: j.Source(), options: latest(), latest: latest}
}

// Names returns the names of all the columns, and whether the data has a header.
func (c *RowColumns) Names(ctx context.Context) (names []string, named bool, err error) {
	names, named, err = read.ColumnNames(ctx, c.options)
	return names, named, report.Blame(c.data.Key(), err)
}

// Add chooses one more column, before the first call of [RowColumns.At].
func (c *RowColumns) Add(name string) { c.options.Texts = append(c.options.Texts, name) }

// At returns the chosen columns in the given rows. A row that the data lacks has absent values.
func (c *RowColumns) At(ctx context.Context, rows sdk.Ints, absent []bool) (sdk.Table, error) {
	if options := c.latest(); options.Section != c.options.Section {
		options.Texts = c.options.Texts
		c.restart(options)
	}
	texts, lacking := make([]sdk.Strings, len(c.options.Texts)), make([]bool, len(rows))
	for i := range texts {
		texts[i] = make(sdk.Strings, len(rows))
	}
	for i, row := range rows {
		if lacking[i] = row < 0 || absent != nil && absent[i]; lacking[i] {
			continue
		}
		if err := c.seek(ctx, row); err != nil {
			return nil, report.Blame(c.data.Key(), err)
		}
		at, found := int(row-c.batch.First), row >= c.batch.First && row-c.batch.First < int64(c.batch.Len())
		if c.batch.Rows != nil {
			at, found = slices.BinarySearch(c.numbers, row)
		}
		if lacking[i] = !found; found {
			for column := range texts {
				texts[column][i] = c.batch.Values[column].Cells.(sdk.Strings)[at]
			}
		}
	}
	table := make(sdk.Table, len(texts))
	for i, cells := range texts {
		table[i] = sdk.Column{Name: c.options.Texts[i], Cells: cells}
		if slices.Contains(lacking, true) {
			table[i].Absent = lacking
		}
	}
	return table, nil
}

// seek makes batch the one that has a row, if any has.
func (c *RowColumns) seek(ctx context.Context, row int64) (err error) {
	size := forwardRows
	if row < c.passed {
		c.restart(c.options)
		size = math.MaxInt
	}
	if c.reader == nil {
		if c.reader, err = read.Open(ctx, c.options); err != nil {
			return err
		}
	}
	for !c.ended && (len(c.numbers) == 0 || c.numbers[len(c.numbers)-1] < row) {
		next, err := c.reader.Next(size)
		if c.ended = errors.Is(err, io.EOF); c.ended {
			break
		}
		if err != nil {
			return err
		}
		if len(c.numbers) > 0 {
			c.passed = c.numbers[len(c.numbers)-1] + 1
		}
		c.batch, c.numbers = next, RowNumbers(next)
	}
	return nil
}

// restart drops the reading so far, so that the next row that is sought starts one with these options.
func (c *RowColumns) restart(options read.Options) {
	c.Close()
	*c = RowColumns{data: c.data, options: options, latest: c.latest}
}

// Close releases the file.
func (c *RowColumns) Close() {
	if c.reader != nil {
		_ = c.reader.Close() // Nothing was written that could be lost.
	}
}
