package read

import (
	"context"
	"io"
	"slices"
	"strconv"

	"github.com/geohost/geohost/internal/format/cells"
	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/sdk"
)

// rowsCells is about how many cells a [Rows] holds at once.
const rowsCells = 1 << 17

// Rows reads a file again to get whole rows: every column, together with the coordinates made from
// them.
type Rows struct {
	// Columns describes the columns of each batch's Kept.
	Columns []Column
	// Named is false where the file has no header, and the columns' names were made up.
	Named bool
	// Converted is true if [Rows.Copier] returned nil although the formats match, because the rows are
	// in several files that the format cannot join.
	Converted bool
	// Omitted names the columns that its copier leaves out, as they come from the names of folders.
	Omitted []string

	opts   Options
	reader *Reader
	// copied is the input of a copier, or nil.
	copied *decode.Input
}

// Column is a column of a file.
type Column struct {
	Name string
	Type decode.Type
	// UsualName is that of [decode.Field].
	UsualName string
	// InPoints is true if the coordinates hold all of the column's information.
	InPoints bool
}

// OpenRows opens a file for its rows. It reads the file more than once, so a pipe needs opts.Replay.
// Given a section, it opens all the data that the section is in.
func OpenRows(ctx context.Context, opts Options) (*Rows, error) {
	opts = opts.wholeData()
	opts.everything = true
	reader, err := Open(ctx, opts)
	if err != nil {
		return nil, err
	}
	r := &Rows{Named: reader.schema.Named, opts: opts, reader: reader}
	for _, field := range reader.chosen.Keep {
		r.Columns = append(r.Columns, reader.describeColumn(field))
	}
	return r, nil
}

func (r *Reader) describeColumn(field int) Column {
	own := r.schema.Fields[field]
	column := Column{Name: own.Name, UsualName: own.UsualName, Type: own.Type}
	axis := slices.Index(r.chosen.Coords, field)
	column.InPoints = axis >= 0
	// A geometry holds more than the coordinates if it has a height that is not measured.
	hasMore := r.chosen.Layout.Dim == 2 && slices.ContainsFunc(own.Sample, hasHeight)
	isPart := func(coord int) bool {
		return coord < len(r.schema.Fields) && r.schema.Fields[coord].Derived && r.schema.Fields[coord].Name == own.Name+".x"
	}
	if slices.ContainsFunc(r.chosen.Coords, isPart) {
		column.InPoints = !hasMore
	}
	for _, reading := range r.chosen.Readings {
		if slices.Contains(reading.Fields(), field) {
			column.InPoints = !hasMore
		}
		if reading.Field == field && reading.AsText && !own.Type.IsNumber() {
			column.Type = decode.Angle
		}
	}
	switch {
	case r.schema.Named, own.Name == frameColumn:
	case axis >= 0 && r.chosen.Layout.Columns == nil:
		column.Name = AxisNames(r.chosen.Layout.Metric, r.chosen.Layout.Dim)[axis]
	default:
		column.Name = "column" + strconv.Itoa(field)
	}
	return column
}

func hasHeight(geometry string) bool {
	point, err := cells.Point(geometry)
	return err == nil && point.HasZ
}

// AxisNames names coordinates that have no names, so that a file with these names is read in the same way.
func AxisNames(metric sdk.Metric, dim int) []string {
	if dim <= 3 && metric.Name != sdk.Geo && metric.Name != sdk.Sky {
		return []string{"x", "y", "z"}[:dim]
	}
	var names []string
	for _, column := range (sdk.Info{Dim: dim, Metric: metric}).CoordinateColumns(sdk.Points{Dim: dim}) {
		names = append(names, column.Name)
	}
	return names
}

// Layout returns what was chosen. Where that is Earth-centred, the points stay longitude, latitude and height.
func (r *Rows) Layout() Layout { return r.reader.Layout() }

// LeftOut names the parts of the file that only a copy keeps, since no column holds them.
func (r *Rows) LeftOut() []string { return r.reader.schema.LeftOut }

// IsProjected reports whether the file declares a reference system of lengths, such as a map projection.
func (r *Rows) IsProjected() bool { return r.reader.schema.Declared.CRS == decode.Projected }

// DeclaresBox reports whether the file's own periodic box has these lengths along its first axes.
func (r *Rows) DeclaresBox(box []float64) bool {
	declared := r.reader.schema.Declared.Box
	return len(declared) >= len(box) && slices.Equal(declared[:len(box)], box)
}

// HidesUnits reports whether a coordinate is converted from a unit that the file declares, which a plain table would not show.
func (r *Rows) HidesUnits() bool {
	return slices.ContainsFunc(r.reader.chosen.Readings, func(reading columns.Reading) bool {
		return reading.Scale != 1 && r.reader.schema.Fields[reading.Field].Unit != ""
	})
}

// DeclaresSystem reports whether the file states a reference system outside its cells.
func (r *Rows) DeclaresSystem() bool {
	return r.reader.schema.Declared.System != decode.SystemID{} || r.IsProjected()
}

// HidesAngles reports whether the coordinates are angles that the file's columns, in a plain table, would not show to be such.
func (r *Rows) HidesAngles() bool {
	if metric := r.Layout().Metric.Name; metric != sdk.Geo && metric != sdk.Sky {
		return false
	}
	var header []string
	for i, field := range r.reader.chosen.Keep {
		if slices.Contains(r.reader.chosen.Coords, field) {
			header = append(header, r.Columns[i].Name)
		}
	}
	isLatitude := func(meaning names.Meaning) bool {
		onEarth := meaning.Role == names.Latitude && r.Layout().Metric.Name == sdk.Geo
		return onEarth || meaning.Role == names.Declination || meaning.Role == names.GalacticLatitude
	}
	// A position in one cell, such as a geometry, speaks for itself.
	return len(header) > 1 && !slices.ContainsFunc(names.All(header), isLatitude)
}

// Next returns the next few valid rows, or [io.EOF].
func (r *Rows) Next() (Batch, error) {
	batch, err := r.reader.Next(max(rowsCells/len(r.Columns), 1))
	plain := r.reader.schema.PlainNumber
	if err != nil || plain == nil {
		return batch, err
	}
	for i, field := range r.reader.chosen.Keep {
		if r.reader.schema.Fields[field].Numeric {
			rewrite(batch.Kept[i], plain)
		}
	}
	return batch, nil
}

func rewrite(column []string, as func(cell string) string) {
	for row, cell := range column {
		column[row] = as(cell)
	}
}

// InferTypes gives each column without a type the one that fits all its cells. That takes a pass over the file.
func (r *Rows) InferTypes(ctx context.Context) error {
	var untyped []int
	for i, column := range r.Columns {
		if column.Type == decode.Untyped || column.Type == decode.Angle {
			untyped = append(untyped, i)
			r.Columns[i].Type = decode.Untyped
		}
	}
	if untyped == nil {
		return nil
	}
	pass, err := OpenRows(ctx, r.opts)
	if err != nil {
		return err
	}
	defer pass.Close()
	// hasWide tells which columns have a whole number that must not become a float.
	hasWide := make([]bool, len(r.Columns))
	for {
		batch, err := pass.Next()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		for _, i := range untyped {
			r.Columns[i].Type = joinCells(r.Columns[i].Type, batch.Kept[i])
			hasWide[i] = hasWide[i] || slices.ContainsFunc(batch.Kept[i], decode.LosesDigits)
			if hasWide[i] && r.Columns[i].Type == decode.Float64 {
				r.Columns[i].Type = decode.Text
			}
		}
	}
}

func joinCells(joined decode.Type, column []string) decode.Type {
	for _, cell := range column {
		if joined == decode.Text {
			break
		}
		joined = joined.Join(typeOfCell(cell))
	}
	return joined
}

// typeOfCell returns Untyped for a missing value.
func typeOfCell(cell string) decode.Type {
	if _, isNumber := numeral.Parse([]byte(cell)); isNumber {
		return decode.TypeOfNumber(cell)
	}
	switch cell {
	case "true", "false", "True", "False", "TRUE", "FALSE":
		return decode.Bool
	}
	if cell == decode.Null || numeral.Classify(cell) == numeral.Missing {
		return decode.Untyped
	}
	return decode.Text
}

// Copier starts a copy of the file's rows in the target format. It returns nil if the file is of another.
func (r *Rows) Copier(ctx context.Context, target decode.Format, out decode.Output) (decode.Copier, error) {
	if target.Copy == nil || r.opts.Table != nil {
		return nil, nil
	}
	if r.reader.set != nil {
		return r.setCopier(ctx, target, out)
	}
	in, err := r.opts.openInput(ctx)
	if err != nil {
		return nil, err
	}
	r.copied = in
	format, err := findFormat(in, r.opts)
	if err != nil || !slices.Contains(format.Extensions, target.Extensions[0]) {
		return nil, err
	}
	return target.Copy(in, r.opts.decoding(), out)
}

// CheckUnchanged fails if the file has been written to since it was first read.
func (r *Rows) CheckUnchanged() error {
	if r.reader.set != nil {
		return r.reader.set.checkUnchanged()
	}
	if err := r.reader.input.CheckUnchanged(); err != nil {
		return r.reader.explain(err)
	}
	return nil
}

// Close releases the file. Any copier must have ended.
func (r *Rows) Close() {
	_ = r.reader.Close() // Nothing was written that could be lost.
	if r.copied != nil {
		_ = r.copied.Close()
		r.copied = nil
	}
}
