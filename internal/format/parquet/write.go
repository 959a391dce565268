package parquet

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

const (
	// groupRows bounds what a writer holds in memory.
	groupRows = 1 << 17
	// BatchRows is how many rows are converted at once.
	BatchRows = 1024
)

// Group gathers columns in a given order, where the library would sort them by name.
type Group struct {
	parquet.Group
	names []string
}

// Add appends a column.
func (g *Group) Add(name string, node parquet.Node) {
	if g.Group == nil {
		g.Group = parquet.Group{}
	}
	g.Group[name], g.names = node, append(g.names, name)
}

// Fields implements [parquet.Node].
func (g Group) Fields() []parquet.Field {
	fields := g.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return slices.Index(g.names, a.Name()) - slices.Index(g.names, b.Name()) })
	return fields
}

// NewWriter starts a file with these columns.
func (g Group) NewWriter(out io.Writer) *parquet.GenericWriter[any] {
	return parquet.NewGenericWriter[any](out, parquet.NewSchema("results", g),
		parquet.MaxRowsPerRowGroup(groupRows), parquet.Compression(&parquet.Snappy))
}

// NodeOf returns the type of a column that holds such cells, or nulls.
func NodeOf(cells sdk.Cells) parquet.Node {
	switch cells.(type) {
	case sdk.Floats:
		return parquet.Optional(parquet.Leaf(parquet.DoubleType))
	case sdk.Ints:
		return parquet.Optional(parquet.Int(64))
	case sdk.Bools:
		return parquet.Optional(parquet.Leaf(parquet.BooleanType))
	}
	return parquet.Optional(parquet.String())
}

// ValueOf returns a cell as a value of the file's column of that index.
func ValueOf(column sdk.Column, row, index int) (value parquet.Value) {
	if column.Absent != nil && column.Absent[row] {
		return value.Level(0, 0, index)
	}
	switch cells := column.Cells.(type) {
	case sdk.Floats:
		value = parquet.DoubleValue(cells[row])
	case sdk.Ints:
		value = parquet.Int64Value(cells[row])
	case sdk.Bools:
		value = parquet.BooleanValue(cells[row])
	case sdk.Strings:
		value = parquet.ByteArrayValue([]byte(strings.ToValidUTF8(cells[row], "\ufffd")))
	}
	return value.Level(0, 1, index)
}

// copier passes rows on as their values, and so keeps every type, list and record.
type copier struct {
	file   *parquet.File
	out    io.Writer
	writer *parquet.GenericWriter[any]

	// groups have yet to be read, and reader is that of the one before them.
	groups []parquet.RowGroup
	reader parquet.Rows
	ended  bool
	// batch holds the rows from first on.
	batch []parquet.Row
	first int64
	row   parquet.Row
}

func newCopier(in *decode.Input, _ decode.Options, out decode.Output) (_ decode.Copier, err error) {
	section, err := in.RandomAccess()
	if err != nil {
		return nil, err
	}
	defer recoverDamage(&err)
	file := openFile(section)
	// The library would write these as plain bytes.
	if slices.ContainsFunc(columnsOf(file), func(c *column) bool { return c.half }) {
		return nil, nil
	}
	return &copier{file: file, out: out, groups: file.RowGroups(), batch: make([]parquet.Row, 0, BatchRows)}, nil
}

func (c *copier) begin(extra sdk.Table) error {
	var group Group
	for _, field := range c.file.Schema().Fields() {
		group.Add(field.Name(), field)
	}
	for _, column := range extra {
		if group.Group[column.Name] != nil {
			return decode.Invalid("the file already has a column %q, as the result does", column.Name)
		}
		group.Add(column.Name, NodeOf(column.Cells))
	}
	c.writer = group.NewWriter(c.out)
	for _, pair := range c.file.Metadata().KeyValueMetadata {
		// These describe the columns, and would hide or contradict the new ones.
		listsColumns := pair.Key == "ARROW:schema" || strings.HasPrefix(pair.Key, "org.apache.spark.sql") || strings.Contains(pair.Key, "avro.schema")
		if !listsColumns || len(extra) == 0 {
			c.writer.SetKeyValueMetadata(pair.Key, pair.Value)
		}
	}
	return nil
}

func (c *copier) Copy(rows []int64, extra sdk.Table) (err error) {
	defer recoverDamage(&err)
	if c.writer == nil {
		if err := c.begin(extra); err != nil {
			return err
		}
	}
	leaves := len(c.file.Schema().Columns())
	for i, row := range rows {
		for row >= c.first+int64(len(c.batch)) {
			c.refill()
		}
		c.row = append(c.row[:0], c.batch[row-c.first]...)
		for index, column := range extra {
			c.row = append(c.row, ValueOf(column, i, leaves+index))
		}
		if _, err := c.writer.WriteRows([]parquet.Row{c.row}); err != nil {
			return err
		}
	}
	return nil
}

// refill replaces the batch with the rows that follow, which may be none. It panics at damage.
func (c *copier) refill() {
	c.first += int64(len(c.batch))
	if c.ended {
		_ = c.Close()
	}
	if c.reader == nil {
		if len(c.groups) == 0 {
			panic("it has fewer rows than it says")
		}
		c.reader, c.groups = c.groups[0].Rows(), c.groups[1:]
	}
	n, err := c.reader.ReadRows(c.batch[:BatchRows])
	c.batch, c.ended = c.batch[:n], errors.Is(err, io.EOF)
	if err != nil && !c.ended {
		panic(err)
	}
}

func (c *copier) End() error { return c.writer.Close() }

// Close releases the pages of the current row group.
func (c *copier) Close() (err error) {
	if c.reader != nil {
		err, c.reader = c.reader.Close(), nil
	}
	return err
}
