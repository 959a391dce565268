package host

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/host/internal/units"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// subject is the rows that a job's result is about.
type subject struct {
	layout read.Layout
	// others names all of their columns but the coordinates, whether or not they are read.
	others []string
	// types holds the type of each kept column.
	types []decode.Type
	// each visits them in ascending order.
	each func(visit func(read.Batch) error) error
}

// rowsWithResults returns, for each row of a job's table, the row that it is about and then its own cells.
func (h *Host) rowsWithResults(ctx context.Context, j *job, table sdk.Table) (*read.Table, error) {
	if table == nil {
		return &read.Table{}, nil
	}
	numbers, err := j.rowNumbersOf(table)
	if err != nil {
		return nil, err
	}
	if !slices.IsSorted(numbers) {
		// A file of the same rows is in their order, and both must number them alike.
		order := tables.Order(numbers)
		table, numbers = tables.Take(table, order), tables.TakeCells(nil, numbers, order)
	}
	from, err := h.subjectOf(ctx, j)
	if err != nil {
		return nil, err
	}
	rows, err := from.gather(numbers)
	if err != nil {
		return nil, err
	}
	rows.Lengths = from.layout.Lengths
	taken := slices.Concat(rows.Coords, from.others)
	kept := h.keptColumns(j, table)
	var added sdk.Table
	for at, column := range table {
		if !j.spec.RowsOnly && kept[at].via != j.rowColumn() {
			column.Name = unusedName(taken, column.Name)
			added, taken = append(added, column), append(taken, column.Name)
		}
	}
	rows.Columns = append(rows.Columns, added...)
	j.result.lineage, err = h.extendLineage(j, numbers, added)
	return rows, err
}

// subjectOf returns the rows that a job's result is about. Those of a file, or of an earlier result, take a second reading.
func (h *Host) subjectOf(ctx context.Context, j *job) (subject, error) {
	name := j.subjectData()
	spec := h.pipeline.Data[name]
	if spec.Path != "" {
		return h.rereadSubject(ctx, j, name)
	}
	if len(j.inputs) == 0 {
		return subject{}, report.Invalid(j.key+".rows", "needs rows from a file or an oracle")
	}
	in := j.oracles[0].Info()
	from := subject{layout: read.Layout{Dim: in.Dim, Columns: in.Columns, Metric: in.Metric, Lengths: j.queryLayout().Lengths}}
	if j.op.Queries && j.own == nil {
		from.each = func(visit func(read.Batch) error) error {
			return j.queries.each(ctx, func(w window) error { return visit(w.Batch) })
		}
		return from, nil
	}
	if in.Weighted {
		from.layout.WeightCol = unusedName(in.Columns, "weight")
		from.others = []string{from.layout.WeightCol}
	}
	from.each = func(visit func(read.Batch) error) error {
		if name != "" {
			return visit(inlineSource(spec).rows)
		}
		return sdk.StreamItems(ctx, cmp.Or(j.own, j.inputs[0].origin()).oracle, func(items sdk.Items) error {
			if items.Radii != nil {
				return report.Invalid(j.key+".rows", "balls can be passed on only from a file of data")
			}
			items.Weights = appendWeights(nil, items, 0, items.Len())
			return visit(read.Batch{Items: items})
		})
	}
	return from, nil
}

// rereadSubject reads the named data as the job did, and with it the other columns that later jobs may ask for.
func (h *Host) rereadSubject(ctx context.Context, j *job, name string) (subject, error) {
	options := h.readOptions(h.pipeline.Data[name])
	if j.op.Queries && j.own == nil {
		options.Like = j.queryLayout()
		options.WeighQueries, options.RadiiOfQueries = options.WeightCol != "", true
	} else if options.Cols == nil {
		// A column of the queries' radii was no coordinate for the job either.
		radii := slices.DeleteFunc(h.ownRadiusCols(name), func(col string) bool { return col == options.RadiusCol })
		options.Drop = slices.Concat(options.Drop, radii)
	}
	open := func() (*read.Reader, error) {
		reader, err := read.Open(ctx, options)
		return reader, report.Blame("data."+name, err)
	}
	reader, err := open()
	if err != nil {
		return subject{}, err
	}
	from := subject{layout: reader.Layout()}
	_ = reader.Close()
	from.layout.Keep = nil
	// The oracle may measure in another unit than its data.
	radiusScale := 1.0
	if len(j.oracles) > 0 {
		own, oracles := from.layout.Metric.Resolved(), j.oracles[0].Info().Metric.Resolved()
		if own.SphereRadius != 0 && own.Name == oracles.Name {
			from.layout.Metric, radiusScale = oracles, oracles.SphereRadius/own.SphereRadius
		}
	}
	for _, column := range slices.Concat([]string{from.layout.WeightCol, from.layout.RadiusCol}, reader.Layout().Keep, from.layout.Unused, options.Drop) {
		if column == "" || hasName(from.others, column) || hasName(from.layout.Columns, column) {
			continue
		}
		from.others = append(from.others, column)
		if column != from.layout.WeightCol && column != from.layout.RadiusCol && h.mayAskFor(j.result, column) {
			from.layout.Keep, from.types = append(from.layout.Keep, column), append(from.types, options.TypeOf(column))
		}
	}
	options.Keep = append(slices.Clone(from.layout.Keep), options.Keep...)
	from.each = func(visit func(read.Batch) error) error {
		reader, err := open()
		if err != nil {
			return err
		}
		defer func() { _ = reader.Close() }()
		for {
			batch, err := reader.Next(sdk.Window(from.layout.Dim))
			if errors.Is(err, io.EOF) {
				return nil
			}
			if err == nil {
				batch.Radii = units.Scaled(batch.Radii, radiusScale)
				err = visit(batch)
			}
			if err != nil {
				return report.Blame("data."+name, err)
			}
		}
	}
	return from, nil
}

// mayAskFor reports whether a later job may want a column of a result. The others are not held, as text takes much memory.
func (h *Host) mayAskFor(r *result, column string) bool {
	for _, name := range r.users {
		data := h.pipeline.Data[name]
		if hasName(slices.Concat(data.Cols, data.Drop, data.Keep, data.KeepNeighbor, []string{data.WeightCol, data.RadiusCol}), column) {
			return true
		}
		for _, user := range r.takers {
			passesOn := user.writesRows() && user.subjectData() == name
			if strings.EqualFold(user.radiusCol(), column) || passesOn && (!h.isTraceable(name) || user.result != nil && h.mayAskFor(user.result, column)) {
				return true
			}
		}
	}
	return false
}

// gather returns the rows of those numbers, which never descend.
func (s subject) gather(numbers []int64) (*read.Table, error) {
	dim := s.layout.Dim
	points := sdk.Points{Dim: dim, Coords: make([]float64, len(numbers)*dim)}
	weights, radii := make(sdk.Floats, len(numbers)), make(sdk.Floats, len(numbers))
	kept := make([]sdk.Strings, len(s.layout.Keep))
	for c := range kept {
		kept[c] = make(sdk.Strings, len(numbers))
	}
	to := 0
	err := s.each(func(batch read.Batch) error {
		for i, row := range (window{Batch: batch}).rowNumbers() {
			for ; to < len(numbers) && numbers[to] == row; to++ {
				copy(points.At(to), batch.Points.At(i))
				if batch.Weights != nil {
					weights[to] = batch.Weights[i]
				}
				if batch.Radii != nil {
					radii[to] = batch.Radii[i]
				}
				for c := range kept {
					kept[c][to] = batch.Kept[c][i]
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if to < len(numbers) {
		return nil, sdk.Errorf(sdk.ErrInvalid, "a result is about row %d, which its data does not have", numbers[to])
	}

	rows := &read.Table{Metric: s.layout.Metric, WeightCol: s.layout.WeightCol, RadiusCol: s.layout.RadiusCol}
	rows.Columns = sdk.Info{Dim: dim, Columns: s.layout.Columns, Metric: s.layout.Metric}.CoordinateColumns(points)
	for _, column := range rows.Columns {
		rows.Coords = append(rows.Coords, column.Name)
	}
	if rows.WeightCol != "" {
		rows.Columns = append(rows.Columns, sdk.Column{Name: rows.WeightCol, Cells: weights})
	}
	if rows.RadiusCol != "" && rows.RadiusCol != rows.WeightCol {
		rows.Columns = append(rows.Columns, sdk.Column{Name: rows.RadiusCol, Cells: radii})
	}
	for c, name := range s.layout.Keep {
		absent := decode.TakeNulls(kept[c], nil)
		rows.Columns = append(rows.Columns, sdk.Column{Name: name, Cells: decode.Cells{Strings: kept[c], Type: s.types[c]}, Absent: absent})
	}
	return rows, nil
}
