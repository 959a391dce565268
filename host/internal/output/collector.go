package output

import (
	"context"
	"slices"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// collector is the stage that holds a job's tables, and at the end makes them data for later jobs.
type collector struct {
	ctx   context.Context
	job   *input.Job
	next  Stage
	table sdk.Table
}

func (c *collector) Write(table sdk.Table) (err error) {
	if c.table, err = tables.Append(c.table, table); err != nil {
		return err
	}
	return c.next.Write(table)
}

func (c *collector) Commit() (err error) {
	defer c.Abort()
	for i := range c.table {
		c.table[i].AbsentText = "" // To later jobs, an absent value is a blank cell.
	}
	result := c.job.Store.Result(c.job.Index)
	if c.job.WritesRows() {
		result.Table, result.Lineage, err = rowsWithResults(c.ctx, c.job, c.table)
	} else {
		result.Table, err = resultAsPoints(c.job, c.table)
	}
	if err != nil {
		return err
	}
	return c.next.Commit()
}

func (c *collector) Abort() {
	c.table = nil
	c.next.Abort()
}

// rowsWithResults joins a job's table to its subject. Each row that it returns is an input row, followed by the result's columns.
func rowsWithResults(ctx context.Context, j *input.Job, table sdk.Table) (read.Table, *input.Lineage, error) {
	if table == nil {
		return read.Table{}, nil, nil
	}
	key, err := findRowColumn(j.Job, table)
	if err != nil {
		return read.Table{}, nil, err
	}
	if numbers := table[key].Cells.(sdk.Ints); !slices.IsSorted(numbers) {
		// A file of the same rows would be in their order, and later jobs must number both alike.
		table = tables.Take(table, tables.Order(numbers))
	}
	numbers := table[key].Cells.(sdk.Ints)
	pass, err := j.PassOverSubject(ctx)
	if err != nil {
		return read.Table{}, nil, err
	}
	rows, err := gatherAsData(pass, numbers)
	if err != nil {
		return read.Table{}, nil, err
	}
	columns, err := columnsToAdd(j, table, func(kept keptColumn) bool { return kept.via == j.RowColumn() })
	if err != nil {
		return read.Table{}, nil, err
	}
	added, taken := takeColumns(table, columns), slices.Concat(rows.Coords, pass.Others)
	var given []string
	for i := range added {
		given = append(given, added[i].Name)
		added[i].Name = input.UnusedName(taken, added[i].Name)
		taken = append(taken, added[i].Name)
	}
	rows.Columns = append(rows.Columns, added...)
	lineage, err := j.ExtendLineage(numbers, added, given)
	return rows, lineage, err
}

// gatherAsData returns the rows of those numbers as a table, with their metric and units. The numbers must be sorted, and may repeat.
func gatherAsData(pass input.Pass, numbers []int64) (read.Table, error) {
	layout := pass.Layout
	data := read.Table{Metric: layout.Metric, WeightCol: layout.WeightCol, RadiusCol: layout.RadiusCol, Lengths: layout.Lengths}
	in := sdk.Info{Dim: layout.Dim, Columns: layout.Columns, Metric: layout.Metric}
	for _, column := range in.CoordinateColumns(sdk.Points{Dim: layout.Dim}) {
		data.Coords = append(data.Coords, column.Name)
	}
	rows := pointRows(pass, data.Coords)
	defer rows.close()
	if layout.RadiusCol != "" && layout.RadiusCol != layout.WeightCol {
		rows.columns = append(rows.columns, rowColumn{name: layout.RadiusCol, number: radiusOf})
	}
	for index, name := range layout.Keep {
		rows.columns = append(rows.columns, rowColumn{name: name, index: index})
	}
	var err error
	if data.Columns, err = rows.gather(numbers); err != nil {
		return read.Table{}, err
	}
	return data, rows.drain()
}

// resultAsPoints returns a result whose coordinates are the columns that are named as its oracle's are.
func resultAsPoints(j *input.Job, table sdk.Table) (_ read.Table, err error) {
	if table != nil {
		if table, err = selectFrom(j.Job, table); err != nil {
			return read.Table{}, err
		}
	}
	if len(j.Oracles) == 0 {
		return read.Table{Columns: table}, nil
	}
	in := j.Oracles[0].Info()
	points := read.Table{Metric: in.Metric, Lengths: j.Layout.Lengths}
	coords := findCoordinates(table, in)
	for _, d := range j.Feeds {
		if coords == nil && table != nil && d.Spec().Cols == nil {
			return read.Table{}, plan.NoCoordinates(d)
		}
	}
	for _, at := range coords {
		points.Coords = append(points.Coords, table[at].Name)
	}
	taken := slices.Clone(points.Coords)
	for at, column := range table {
		if !slices.Contains(coords, at) {
			column.Name = input.UnusedName(taken, column.Name)
			taken = append(taken, column.Name)
		}
		points.Columns = append(points.Columns, column)
	}
	return points, nil
}

// findCoordinates returns where a table has the coordinates of an oracle's space, or nil if it lacks one. Of two columns
// with a coordinate's name it takes the later, since an algorithm's own, such as a centre's radius, come first.
func findCoordinates(table sdk.Table, in sdk.Info) (positions []int) {
	for _, coordinate := range in.CoordinateColumns(sdk.Points{Dim: in.Dim}) {
		found := -1
		for at, column := range table {
			if _, isReal := column.Cells.(sdk.Floats); isReal && column.Name == coordinate.Name {
				found = at
			}
		}
		if found < 0 {
			return nil
		}
		positions = append(positions, found)
	}
	return positions
}
