package parquet

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/temporal"
)

// column describes a leaf of the file's schema.
type column struct {
	file  *parquet.File
	index int
	// wide returns the result of [widened] for the file, which is computed once.
	wide func() *parquet.File
	// firstGroup is the row group that cursors start at. They number the rows from there.
	firstGroup int
	// name is the leaf's path, or that of the list whose elements it holds.
	name string
	kind parquet.Kind
	// logical is the leaf's logical type, or nil.
	logical format.LogicalTypeValue
	// isList is true if each row is a flat list of the leaf's values. An element then has at least the
	// definition level elementLevel.
	isList       bool
	elementLevel int
	// repeats is true if a row may have many values, in a flat list or in any other nesting.
	repeats bool

	numeric, unsigned, half, uuid bool
	// wkb is true if the values are geometries in well-known binary.
	wkb bool
	// decimal is true if the values are integers in units of 10^-scale.
	decimal          bool
	scale, precision int
	// time is set if the values are dates, times or durations, and categories if they are text that is declared to be such.
	time       temporal.Type
	categories *decode.Categories
	// identifier is true if the metadata declares the values to be labels, such as an index or
	// categories.
	identifier bool
}

// leavesOf returns every leaf, with what Arrow and pandas declare of it.
func leavesOf(file *parquet.File) []*column {
	var leaves []*column
	wide := sync.OnceValue(func() *parquet.File { return widened(file) })
	// The library's types hide FLOAT16, so the footer's elements are walked too. They are in depth-first order, after the root.
	elements := file.Metadata().Schema[1:]
	var visit func(node, parent *parquet.Column, arrow arrowField, pandas pandasColumn)
	visit = func(node, parent *parquet.Column, arrow arrowField, pandas pandasColumn) {
		logical := elements[0].LogicalType.Value
		elements = elements[1:]
		for i, child := range node.Columns() {
			visit(child, node, arrow.forChild(i, child), pandas)
		}
		if !node.Leaf() {
			return
		}
		c := newColumn(file, node, logical)
		c.wide = wide
		c.describeList(node, parent)
		c.declare(arrow, pandas)
		leaves = append(leaves, c)
	}
	arrow, pandas := map[string]arrowField{}, pandasColumnsOf(file)
	for _, field := range arrowSchemaOf(file).fields() {
		arrow[field.name()] = field
	}
	for _, node := range file.Root().Columns() {
		visit(node, file.Root(), arrow[node.Name()], pandas[node.Name()])
	}
	return leaves
}

func newColumn(file *parquet.File, leaf *parquet.Column, logical format.LogicalTypeValue) *column {
	kind := leaf.Type()
	c := &column{file: file, index: leaf.Index(), name: strings.Join(leaf.Path(), "."), kind: kind.Kind(), logical: logical}
	if converted := kind.ConvertedType(); converted != nil {
		c.unsigned = *converted >= deprecated.Uint8 && *converted <= deprecated.Uint64
		c.decimal = *converted == deprecated.Decimal
	}
	if c.decimal {
		_, _ = fmt.Sscanf(kind.String(), "DECIMAL(%d,%d)", &c.precision, &c.scale) // Without one, the scale is 0.
	}
	switch logical.(type) {
	case *format.Float16Type:
		c.half = c.kind == parquet.FixedLenByteArray && kind.Length() == float16.Size
	case *format.UUIDType:
		c.uuid = true
	case *format.GeometryType, *format.GeographyType:
		c.wkb = true
	}
	c.repeats = leaf.MaxRepetitionLevel() > 0
	if c.isWhole() {
		c.time = timeOf(kind)
	}
	return c
}

// declare adds what Arrow and pandas say of the column, and settles whether it holds numbers.
func (c *column) declare(arrow arrowField, pandas pandasColumn) {
	if c.isWhole() {
		c.declareTime(arrow, pandas)
	}
	c.numeric = c.isWhole() && c.time.Kind == temporal.None || c.isFloat() || c.decimal

	categories := arrow.categories()
	if categories == nil && pandas.PandasType == "categorical" {
		categories = &decode.Categories{Ordered: pandas.Metadata.Ordered}
	}
	extension, _ := arrow.extension()
	c.identifier = categories != nil || pandas.holdsLabels() || extension == "pandas.period" || extension == "arrow.bool8"
	if categories != nil && c.kind == parquet.ByteArray && !c.decimal {
		categories.Values = c.firstDictionary()
		c.categories = categories
	}
}

// cellType returns the type of the column's values.
func (c *column) cellType() decode.Type {
	const exactDigits = 15 // A float64 tells apart all decimals of so many digits.
	switch {
	case c.kind == parquet.Boolean:
		return decode.Bool
	case c.kind == parquet.Int96:
		return decode.TypeOfTimes(int96Type(c.file))
	case c.time.Kind != temporal.None:
		return decode.TypeOfTimes(inParquetUnits(c.time))
	case c.categories != nil:
		return decode.TypeOfCategories(c.categories)
	case !c.numeric || c.decimal && c.precision > exactDigits:
		return decode.Text
	case c.kind == parquet.Double || c.decimal:
		return decode.Float64
	case c.isFloat():
		return decode.Float32
	case c.unsigned && c.kind == parquet.Int64:
		return decode.Uint64
	}
	return decode.Int64
}

func (c *column) isWhole() bool {
	return (c.kind == parquet.Int32 || c.kind == parquet.Int64) && !c.decimal
}

func (c *column) isFloat() bool { return c.kind == parquet.Float || c.kind == parquet.Double || c.half }

// describeList notes whether a leaf holds a plain list, and if so names the column for the list.
func (c *column) describeList(leaf, parent *parquet.Column) {
	if leaf.MaxRepetitionLevel() != 1 {
		return
	}
	path := leaf.Path()
	// A list is now NAME.list.element. Older writers left out the middle level, or both that and the last.
	switch {
	case leaf.Repeated():
		c.elementLevel = leaf.MaxDefinitionLevel()
		if len(path) > 1 && len(parent.Columns()) == 1 && slices.Contains([]string{"array", "element", "item"}, leaf.Name()) {
			path = path[:len(path)-1]
		}
	case parent.Repeated() && len(parent.Columns()) == 1 && len(path) > 2:
		c.elementLevel = parent.MaxDefinitionLevel()
		path = path[:len(path)-2]
	default:
		return
	}
	c.isList, c.name = true, strings.Join(path, ".")
}

// unsupported is the panic value for a feature of Parquet that the library lacks. Its text starts
// the error message; see [recoverDamage].
type unsupported string

const encrypted unsupported = "it uses encryption"

func (c *column) lacks(feature string) unsupported {
	return unsupported(fmt.Sprintf("its column %q uses %s", c.name, feature))
}

// checkSupported panics if the column's chunk in a row group needs a feature that the library lacks.
func (c *column) checkSupported(group int) {
	chunk := &c.file.Metadata().RowGroups[group].Columns[c.index]
	if chunk.FilePath != "" {
		panic(c.lacks("data in another file"))
	}
	switch codec := chunk.MetaData.Codec; {
	case codec == format.LZO:
		panic(c.lacks("LZO compression"))
	case codec == format.Lz4:
		panic(c.lacks("Hadoop's form of LZ4 compression"))
	case codec > format.Lz4Raw:
		panic(c.lacks(fmt.Sprintf("compression number %d", codec)))
	}
	for _, code := range chunk.MetaData.Encoding {
		if _, lacking := parquet.LookupEncoding(code).(encoding.NotSupported); lacking {
			panic(c.lacks(fmt.Sprintf("encoding number %d", code)))
		}
	}
}
