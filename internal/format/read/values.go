package read

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// This file reads named columns beside the coordinates: those of [Options.Values], [Options.Texts] and [Options.Keys], and the filter's.

// sideColumn is a column that is read beside the coordinates.
type sideColumn struct {
	// name is the one by which it was asked for.
	name string
	// field may also be fileField, or lie beyond the schema for a coordinate that is part of a geometry.
	field  int
	asText bool
	// buffer holds the numbers of the latest take.
	buffer sdk.Floats
}

// alias is a name for a column that the schema does not give it.
type alias struct {
	name  string
	field int
}

// aliases returns the names under which rows are written where their file has no header,
// those of coordinates that are parts of a geometry, and the column of file names.
func (r *Reader) aliases() (all []alias) {
	for field := range r.schema.Fields {
		if column := r.describeColumn(field); !r.schema.Named {
			all = append(all, alias{column.Name, field}, alias{column.UsualName, field})
		}
	}
	for axis, name := range r.chosen.Layout.Columns {
		if field := r.chosen.Coords[axis]; field >= len(r.schema.Fields) && !r.chosen.Layout.EarthCentred() {
			all = append(all, alias{name, field})
		}
	}
	if !r.isTable {
		all = append(all, alias{fileColumn, fileField})
	}
	return slices.DeleteFunc(all, func(a alias) bool { return a.name == "" })
}

func (r *Reader) columnNames() (names []string) {
	for _, field := range r.schema.Fields {
		if r.schema.Named {
			names = append(names, field.Name)
		}
	}
	for _, a := range r.aliases() {
		names = append(names, a.name)
	}
	return names
}

// ColumnNames returns every name that [Options.Values] and a filter may use, and whether the data has a header.
func ColumnNames(ctx context.Context, opts Options) (names []string, named bool, err error) {
	opts.everything, opts.Filter = true, ""
	r, err := Open(ctx, opts)
	if err != nil {
		return nil, false, err
	}
	return r.columnNames(), r.schema.Named, r.Close()
}

// findColumn returns the field that a name or a position stands for.
func (r *Reader) findColumn(name string) (int, error) {
	field, err := r.chosen.Find(name)
	if err == nil || hasField(r.schema.Fields, name) {
		return field, err
	}
	for _, a := range r.aliases() {
		if strings.EqualFold(a.name, name) {
			return a.field, nil
		}
	}
	if _, notPosition := strconv.Atoi(name); notPosition == nil {
		return 0, err
	}
	known := r.columnNames()
	for i := range known {
		known[i] = decode.Printable(known[i])
	}
	return 0, decode.Invalid("%w", params.Unknown("column", name, known))
}

// addSideColumn has the decoder read a column too: as numbers if it may hold them and asNumbers agrees, and else as text.
func (r *Reader) addSideColumn(name string, asNumbers func(decode.Field) bool) (*sideColumn, error) {
	field, err := r.findColumn(name)
	if err != nil {
		return nil, err
	}
	c := &sideColumn{name: name, field: field}
	if field == fileField || field >= len(r.schema.Fields) {
		c.asText = field == fileField || !asNumbers(decode.Field{Type: decode.Float64})
		return c, nil
	}
	own := r.schema.Fields[field]
	c.asText = own.FromFolders || !own.Type.IsNumber() && own.Type != decode.Untyped || !asNumbers(own)
	if c.asText {
		r.side.texts = append(r.side.texts, field)
	} else {
		r.side.numbers = append(r.side.numbers, field)
	}
	return c, nil
}

// holdsNumbers tells by a field's type, or else by its first cells. Digits that a number would not preserve, as in a postcode, are text.
func holdsNumbers(field decode.Field) bool {
	isLabel := func(cell string) bool { return decode.TypeOfNumber(cell) == decode.Text && !isMissing(cell) }
	return field.Type.IsNumber() || (field.Numeric || field.Sample == nil) && !slices.ContainsFunc(field.Sample, isLabel)
}

// addValues adds the columns of [Batch.Values].
func (r *Reader) addValues(opts Options) error {
	for i, name := range slices.Concat(opts.Values, opts.Texts) {
		c, err := r.addSideColumn(name, func(field decode.Field) bool { return i < len(opts.Values) && holdsNumbers(field) })
		if err != nil {
			return err
		}
		r.values = append(r.values, c)
	}
	const exactDigits = 15 // A float64 holds every whole number of so many digits.
	// A later file of a set may give a column another type, and long identifiers would only turn into text again.
	isLong := func(cell string) bool { return len(cell) > exactDigits }
	isWhole := func(field decode.Field) bool {
		return r.set == nil && field.Type == decode.Int64 && !slices.ContainsFunc(field.Sample, isLong)
	}
	for _, name := range opts.Keys {
		c, err := r.addSideColumn(name, isWhole)
		if err != nil {
			return err
		}
		if c.field == fileField {
			c.name = fileColumn
		} else if c.field < len(r.schema.Fields) {
			c.name = r.schema.Label(c.field)
		}
		r.values = append(r.values, c)
	}
	return nil
}

// cellsOf returns a column's cells in the latest take, whose coordinates are points. They last until the next take.
func (r *Reader) cellsOf(c *sideColumn, points sdk.Points) sdk.Cells {
	switch {
	case c.field == fileField:
		return slices.Repeat(sdk.Strings{r.file().Name}, points.Len())
	case c.field >= len(r.schema.Fields):
		c.buffer = appendAxis(c.buffer[:0], points, slices.Index(r.chosen.Coords, c.field))
		if c.asText {
			return asTexts(sdk.Column{Cells: c.buffer})
		}
		return c.buffer
	case !c.asText:
		c.buffer = r.side.appendNumbers(c.buffer[:0], c.field)
		return r.side.asCells(c.field, c.buffer)
	}
	texts := r.side.textsOf(c.field)
	plain := r.schema.PlainNumber
	if r.set != nil {
		plain = r.set.current.schema.PlainNumber
	}
	if plain != nil && r.schema.Fields[c.field].Numeric {
		texts = slices.Clone(texts)
		rewrite(texts, plain)
	}
	return texts
}

// typeOf returns the type that the file gives a column.
func (r *Reader) typeOf(c *sideColumn) decode.Type {
	if c.field == fileField || c.field >= len(r.schema.Fields) {
		return decode.Untyped
	}
	return r.schema.Fields[c.field].Type
}

// appendValues adds to the batch's Values the marked rows of the latest take, which starts at row from.
func (r *Reader) appendValues(batch *decode.Batch, from int, marks []bool) {
	for i, c := range r.values {
		taken := sdk.Column{Name: c.name}
		switch cells := r.cellsOf(c, batch.Points.Slice(from, batch.Len())).(type) {
		case sdk.Floats:
			numbers := keepMarked(cells, marks)
			taken.Cells, taken.Absent = numbers, tables.AbsentAmong(numbers, math.IsNaN)
		case sdk.Strings:
			texts := keepMarked(slices.Clone(cells), marks)
			blankIsValue := r.typeOf(c).IsText()
			taken.Cells, taken.Absent = texts, tables.AbsentAmong(texts, func(cell string) bool { return cell == decode.Null || cell == "" && !blankIsValue })
			decode.TakeNulls(texts, taken.Absent)
		}
		batch.Values[i] = appendColumn(batch.Values[i], taken)
	}
}

// emptyValues returns [Batch.Values] without rows.
func (r *Reader) emptyValues() (values sdk.Table) {
	for _, c := range r.values {
		column := sdk.Column{Name: c.name, Cells: sdk.Floats{}}
		if c.asText {
			column.Cells = sdk.Strings{}
		}
		values = append(values, column)
	}
	return values
}

// appendColumn returns a column of numbers or text with more rows. If either holds text, the result does.
func appendColumn(column, more sdk.Column) sdk.Column {
	before, added := sdk.Table{column}.Len(), sdk.Table{more}.Len()
	numbers, areNumbers := column.Cells.(sdk.Floats)
	if moreNumbers, ok := more.Cells.(sdk.Floats); ok && areNumbers {
		column.Cells = append(numbers, moreNumbers...)
	} else {
		column.Cells = append(asTexts(column), asTexts(more)...)
	}
	if column.Absent != nil || more.Absent != nil {
		column.Absent = append(column.Absent, make([]bool, before+added-len(column.Absent))...)
		copy(column.Absent[before:], more.Absent)
	}
	return column
}

// asTexts returns a column of numbers or text as text, in which NaN is blank.
func asTexts(column sdk.Column) sdk.Strings {
	numbers, areNumbers := column.Cells.(sdk.Floats)
	if !areNumbers {
		return column.Cells.(sdk.Strings)
	}
	texts := make(sdk.Strings, len(numbers))
	for row, x := range numbers {
		if !math.IsNaN(x) {
			texts[row] = textAt(&column, row)
		}
	}
	return texts
}
