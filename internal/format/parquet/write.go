package parquet

import (
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/temporal"
	"github.com/geohost/geohost/sdk"
)

const (
	// groupRows bounds what a writer holds in memory.
	groupRows = 1 << 17
	// batchRows is how many rows are converted at once.
	batchRows = 1024
)

// Typed is a column whose cells stand for values of another type: [sdk.Ints] for the
// counts of times or the bits of unsigned numbers, and [sdk.Strings] for categories.
type Typed struct {
	sdk.Cells
	Type decode.Type
}

// Binary is a column of bytes that are no text.
type Binary struct{ sdk.Strings }

// Writer writes tables as one file, in which every column may hold nulls.
type Writer struct {
	// Metadata is written by [Writer.Close].
	Metadata map[string]string

	file *parquet.GenericWriter[any]
	// columns describes the columns of the written tables. In a copy they follow the source's columns,
	// and arrow is the source's Arrow schema, if it has one.
	columns []*resultColumn
	arrow   arrowSchema
	batch   []parquet.Row
}

// NewWriter starts a file with the columns of a table, whose names are distinct. It writes none of its rows.
func NewWriter(out io.Writer, model sdk.Table) *Writer { return newWriter(out, group{}, 0, model) }

// newWriter returns a writer whose schema is fields followed by the columns of model. leaves is the
// number of leaf columns in fields.
func newWriter(out io.Writer, fields group, leaves int, model sdk.Table) *Writer {
	w := &Writer{Metadata: map[string]string{}, batch: make([]parquet.Row, batchRows)}
	for i, column := range model {
		c := &resultColumn{name: column.Name, of: typeOf(column.Cells), index: leaves + i}
		_, c.binary = column.Cells.(Binary)
		w.columns = append(w.columns, c)
		fields.add(c.name, parquet.Optional(c.node()))
	}
	// By default the library uses version 2 data pages and text encodings, which not every reader
	// supports.
	w.file = parquet.NewGenericWriter[any](out, parquet.NewSchema("results", fields),
		parquet.DataPageVersion(1), parquet.DefaultEncodingFor(parquet.ByteArray, &parquet.Plain),
		parquet.MaxRowsPerRowGroup(groupRows), parquet.Compression(&parquet.Snappy))
	return w
}

// Write appends a table's rows.
func (w *Writer) Write(t sdk.Table) error {
	for from := 0; from < t.Len(); from += batchRows {
		batch := w.batch[:min(batchRows, t.Len()-from)]
		for i := range batch {
			batch[i] = w.appendRow(batch[i][:0], t, from+i)
		}
		if _, err := w.file.WriteRows(batch); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) appendRow(values parquet.Row, t sdk.Table, row int) parquet.Row {
	for i, c := range w.columns {
		values = append(values, c.value(&t[i], row))
	}
	return values
}

// Close completes the file.
func (w *Writer) Close() error {
	var fields []flatTable
	for _, c := range w.columns {
		field := newArrowField(c.name, c.of, c.index)
		if c.binary {
			field[fieldKindSlot] = arrowBinary
		}
		fields = append(fields, field)
		if c.of.IsText() && !c.binary {
			w.Metadata[astropyWidthKey+c.name] = strconv.Itoa(max(c.longest, len("None"))) // astropy spells a null so.
		}
	}
	if w.arrow.exists() || w.needsArrow() && w.columns[0].index == 0 {
		w.file.SetKeyValueMetadata(arrowKey, w.arrow.extended(fields, w.Metadata))
	}
	for _, key := range slices.Sorted(maps.Keys(w.Metadata)) {
		w.file.SetKeyValueMetadata(key, w.Metadata[key])
	}
	return w.file.Close()
}

func (w *Writer) needsArrow() bool {
	return slices.ContainsFunc(w.columns, func(c *resultColumn) bool { return needsArrow(c.of) })
}

// resultColumn is a column that is written from tables.
type resultColumn struct {
	name string
	of   decode.Type
	// binary marks text that is a [Binary] column.
	binary bool
	// index is its position among the file's leaves, and longest the most bytes in any of its text so far.
	index, longest int
}

func typeOf(cells sdk.Cells) decode.Type {
	switch cells := cells.(type) {
	case Typed:
		return cells.Type
	case sdk.Floats:
		return decode.Float64
	case sdk.Ints:
		return decode.Int64
	case sdk.Bools:
		return decode.Bool
	}
	return decode.Text
}

func (c *resultColumn) node() parquet.Node {
	switch {
	case c.binary:
		return parquet.Leaf(parquet.ByteArrayType)
	case c.of == decode.Float64:
		return parquet.Leaf(parquet.DoubleType)
	case c.of == decode.Int64:
		return parquet.Int(64)
	case c.of == decode.Uint64:
		return parquet.Uint(64)
	case c.of == decode.Bool:
		return parquet.Leaf(parquet.BooleanType)
	case c.of.Time.Kind != temporal.None:
		return timeNode(c.of.Time)
	case c.of.Categories != nil:
		return parquet.Encoded(parquet.Leaf(categoryType{parquet.String().Type(), c.of.Categories.Values}), &parquet.RLEDictionary)
	}
	return parquet.String()
}

func (c *resultColumn) value(column *sdk.Column, row int) (value parquet.Value) {
	if column.Absent != nil && column.Absent[row] {
		return value.Level(0, 0, c.index)
	}
	cells := column.Cells
	if typed, ok := cells.(Typed); ok {
		cells = typed.Cells
	}
	switch cells := cells.(type) {
	case sdk.Floats:
		value = parquet.DoubleValue(cells[row])
	case sdk.Ints:
		value = parquet.Int64Value(cells[row])
		if isNarrow(c.of.Time) {
			value = parquet.Int32Value(int32(cells[row]))
		}
	case sdk.Bools:
		value = parquet.BooleanValue(cells[row])
	case Binary:
		value = parquet.ByteArrayValue([]byte(cells.Strings[row]))
	case sdk.Strings:
		text := strings.ToValidUTF8(cells[row], "\ufffd")
		value, c.longest = parquet.ByteArrayValue([]byte(text)), max(c.longest, len(text))
	}
	return value.Level(0, 1, c.index)
}

// group gathers columns in a given order, where the library would sort them by name.
type group struct {
	parquet.Group
	names []string
}

func (g *group) add(name string, node parquet.Node) {
	if g.Group == nil {
		g.Group = parquet.Group{}
	}
	g.Group[name], g.names = node, append(g.names, name)
}

// Fields implements [parquet.Node].
func (g group) Fields() []parquet.Field {
	fields := g.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return slices.Index(g.names, a.Name()) - slices.Index(g.names, b.Name()) })
	return fields
}
