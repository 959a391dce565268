package read

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// Table is rows in memory that are read as a file is. Unlike a file it may know its space, and then nothing is guessed.
type Table struct {
	// Columns have distinct names.
	Columns sdk.Table
	// Coords names the coordinates under Metric. It is nil if the table does not know them.
	Coords []string
	Metric sdk.Metric
	// WeightCol and RadiusCol name the columns that served as weights and radii, if any did.
	WeightCol, RadiusCol string
	// Lengths are the units of the file that the coordinates came from. Any heights have been converted already.
	Lengths columns.Lengths
}

// givesLengths reports whether the table's own Lengths apply. Queries whose heights were never
// converted follow their source.
func (t *Table) givesLengths(opts Options) bool { return opts.Like == nil || t.Lengths.ScalesHeights() }

// lengthsFor returns the table's Lengths, or none if the options choose other columns than its
// coordinates.
func (t *Table) lengthsFor(opts Options) columns.Lengths {
	if opts.Cols != nil || opts.Drop != nil {
		return columns.Lengths{}
	}
	return t.Lengths
}

// field returns the position of the column of that name, in any letter case, or -1.
func (t *Table) field(name string) int {
	return slices.IndexFunc(t.Columns, func(column sdk.Column) bool { return strings.EqualFold(column.Name, name) })
}

func (t *Table) schema() decode.Schema {
	rows := t.Columns.Len()
	schema := decode.Schema{Named: true, Empty: rows == 0, Rows: int64(rows)}
	for _, column := range t.Columns {
		field := decode.Field{Name: column.Name}
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			field.Type = decode.Float64
		case sdk.Ints:
			field.Type = decode.Int64
		case sdk.Bools:
			field.Type = decode.Bool
		case sdk.Strings:
			field.Type = decode.Text
		case decode.Cells:
			field.Type = cells.Type
		}
		field.Numeric = field.Type.IsNumber()
		schema.Fields = append(schema.Fields, field)
	}
	return schema
}

// choose takes the table's own coordinates and space, as far as the request leaves them open.
func (t *Table) choose(schema decode.Schema, req columns.Request) (columns.Choice, error) {
	if t.Coords == nil {
		return columns.Choose(schema, req)
	}
	_, spherical := metric.Coordinates(t.Metric.Name)
	if req.Cols == nil && req.Like != nil && spherical && req.Like.Metric.Name != t.Metric.Name {
		return columns.Choice{}, decode.Invalid("the queries are under the %s metric, but the source is under the %s: name them in cols if that is meant",
			t.Metric.Name, metric.Describe(req.Like.Metric))
	}
	if req.Cols == nil && req.Like != nil && !spherical {
		// Declared coordinates are matched to those of the source, and refused if they are in another space.
		schema.Declared.By = "the job"
		for _, name := range t.Coords {
			schema.Coords = append(schema.Coords, t.field(name))
		}
		return columns.Choose(schema, req)
	}
	if req.Cols == nil {
		req.Cols = t.Coords
	}
	choice, err := columns.Choose(schema, req)
	if req.Like != nil {
		return choice, err
	}
	space, inherited := t.spaceFor(req)
	// Set the table's metric explicitly only if the columns do not imply it. An explicit Euclidean
	// metric would turn off the check that refuses queries in degrees.
	if wanted, _ := space.Resolve(choice.Layout.Dim); !inherited || err == nil && choice.Layout.Metric == wanted {
		return choice, err
	}
	req.Space = space
	return columns.Choose(schema, req)
}

// spaceFor completes the request's space with the table's. It returns false if the chosen columns are not axes of that.
func (t *Table) spaceFor(req columns.Request) (Space, bool) {
	own, lengths := t.Metric.Resolved().Box()
	var box []float64
	axes := 0
	for _, name := range req.Cols {
		isNamed := func(other string) bool { return strings.EqualFold(name, other) }
		axis := slices.IndexFunc(t.Coords, isNamed)
		if axis < 0 {
			return req.Space, false
		}
		if slices.ContainsFunc(req.Drop, isNamed) {
			continue
		}
		axes++
		if lengths != nil {
			box = append(box, lengths[axis])
		}
	}
	space := req.Space
	space.Metric = cmp.Or(space.Metric, string(own.Name))
	if _, spherical := metric.Coordinates(sdk.MetricName(space.Metric)); !spherical && space.Box == nil {
		space.Box = box
	} else if spherical && space.Metric == string(own.Name) {
		space.SphereRadius = cmp.Or(space.SphereRadius, own.SphereRadius)
		return space, axes == len(t.Coords)
	}
	return space, true
}

// tableDecoder yields the rows of a [Table].
type tableDecoder struct {
	table  sdk.Table
	chosen *decode.Selection
	// The latest take was of the rows from first to next-1.
	first, next int
}

func (d *tableDecoder) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	d.chosen = chosen
	left := d.table.Len() - d.next
	if left == 0 {
		return 0, 0, io.EOF
	}
	return left, left, nil
}

func (d *tableDecoder) Take(dst *decode.Batch, n int) error {
	d.first, d.next = d.next, d.next+n
	for row := d.first; row < d.next; row++ {
		d.chosen.AddNumbers(dst,
			func(field int) (float64, bool) { return numberAt(&d.table[field], row), true },
			func(field int) string { return textAt(&d.table[field], row) })
		for i, field := range d.chosen.Keep {
			dst.Kept[i] = append(dst.Kept[i], keptAt(&d.table[field], row))
		}
	}
	return nil
}

func (d *tableDecoder) Place(i int) string { return decode.RowPlace(d.first + i) }

// numberAt returns a cell's number, or NaN if it holds none.
func numberAt(column *sdk.Column, row int) float64 {
	if column.Absent != nil && column.Absent[row] {
		return math.NaN()
	}
	switch cells := column.Cells.(type) {
	case sdk.Floats:
		return cells[row]
	case sdk.Ints:
		return float64(cells[row])
	}
	if x, err := strconv.ParseFloat(strings.TrimSpace(textAt(column, row)), 64); err == nil {
		return x
	}
	return math.NaN()
}

// keptAt is [textAt], but tells a null from empty text.
func keptAt(column *sdk.Column, row int) string {
	if cells, ok := column.Cells.(decode.Cells); ok && cells.Type.IsText() && column.Absent != nil && column.Absent[row] {
		return decode.Null
	}
	return textAt(column, row)
}

// textAt returns a cell as text, from which a number is read back exactly.
func textAt(column *sdk.Column, row int) string {
	if column.Absent != nil && column.Absent[row] {
		return ""
	}
	switch cells := column.Cells.(type) {
	case sdk.Floats:
		if size := math.Abs(cells[row]); size >= 1e-6 && size < 1e21 {
			return strconv.FormatFloat(cells[row], 'f', -1, 64)
		}
		return strconv.FormatFloat(cells[row], 'g', -1, 64)
	case sdk.Ints:
		return strconv.FormatInt(cells[row], 10)
	case sdk.Bools:
		return strconv.FormatBool(cells[row])
	case sdk.Strings:
		return cells[row]
	case decode.Cells:
		return cells.Strings[row]
	}
	return ""
}
