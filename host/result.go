package host

import (
	"context"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// resultPrefix goes before the name of a result's column that a coordinate, or a column of the rows, has already.
const resultPrefix = "result_"

// collector is the output that holds a job's tables for later jobs. It also passes them on to next, unless that is nil.
type collector struct {
	table sdk.Table
	next  output
	// finish takes the whole table.
	finish func(sdk.Table) error
}

// collected returns an output that makes the job's result data, and also writes it to next, unless that is nil.
func (h *Host) collected(ctx context.Context, j *job, next output) output {
	finish := func(table sdk.Table) (err error) {
		var data *read.Table
		if j.writesRows() {
			data, err = h.rowsWithResults(ctx, j, table)
		} else {
			data, err = h.resultAsPoints(j, table)
		}
		if err == nil {
			j.result.table = *data
		}
		return err
	}
	return &collector{next: next, finish: finish}
}

func (c *collector) Write(t sdk.Table) (err error) {
	if c.table, err = tables.Append(c.table, t); err != nil || c.next == nil {
		return err
	}
	return c.next.Write(t)
}

func (c *collector) Commit() error {
	defer c.Abort()
	for i := range c.table {
		c.table[i].AbsentText = "" // To later jobs, an absent value is a blank cell.
	}
	if err := c.finish(c.table); err != nil || c.next == nil {
		return err
	}
	return c.next.Commit()
}

func (c *collector) Abort() {
	c.table = nil
	if c.next != nil {
		c.next.Abort()
	}
}

// resultAsPoints returns a result whose coordinates are the columns that are named as its oracle's are.
func (h *Host) resultAsPoints(j *job, table sdk.Table) (*read.Table, error) {
	if len(j.oracles) == 0 {
		return &read.Table{Columns: table}, nil
	}
	in := j.oracles[0].Info()
	points := &read.Table{Metric: in.Metric}
	if layout := j.queryLayout(); layout != nil {
		points.Lengths = layout.Lengths
	}
	coords := coordinateFields(table, in)
	for _, name := range j.result.users {
		if coords == nil && table != nil && h.pipeline.Data[name].Cols == nil {
			return nil, h.lacksCoordinates(name)
		}
	}
	for _, field := range coords {
		points.Coords = append(points.Coords, table[field].Name)
	}
	taken := slices.Clone(points.Coords)
	for field, column := range table {
		if !slices.Contains(coords, field) {
			column.Name = unusedName(taken, column.Name)
			taken = append(taken, column.Name)
		}
		points.Columns = append(points.Columns, column)
	}
	return points, nil
}

// coordinateFields returns where a table has the coordinates of an oracle's space, or nil if it lacks one. Of two columns
// with a coordinate's name it takes the later, since an algorithm's own, such as a centre's radius, come first.
func coordinateFields(table sdk.Table, in sdk.Info) (fields []int) {
	for _, coordinate := range in.CoordinateColumns(sdk.Points{Dim: in.Dim}) {
		found := -1
		for field, column := range table {
			if _, isReal := column.Cells.(sdk.Floats); isReal && column.Name == coordinate.Name {
				found = field
			}
		}
		if found < 0 {
			return nil
		}
		fields = append(fields, found)
	}
	return fields
}

// unusedName adds resultPrefix to name until it is not taken.
func unusedName(taken []string, name string) string {
	for hasName(taken, name) {
		name = resultPrefix + name
	}
	return name
}

// hasName reports whether names holds name in any letter case, which is how columns are found.
func hasName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}
