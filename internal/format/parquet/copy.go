package parquet

import (
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"

	"github.com/geohost/geohost/internal/format/astropy"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// copier passes rows on as their values, and so keeps every type, list and record.
type copier struct {
	file   *parquet.File
	leaves []*leafCursor
	out    io.Writer
	writer *Writer

	// copied counts the rows written so far, and inPlace those that have the same row number as in the
	// source.
	copied, inPlace int64
	notes           []string
}

func newCopier(in *decode.Input, _ decode.Options, out decode.Output) (_ decode.Copier, err error) {
	section, err := in.RandomAccess()
	if err != nil {
		return nil, err
	}
	defer recoverDamage(&err)
	c := &copier{file: openFile(section), out: out}
	for _, leaf := range leavesOf(c.file) {
		if leaf.half { // The library would write these as plain bytes.
			return nil, nil
		}
		c.leaves = append(c.leaves, &leafCursor{cursor: &cursor{column: leaf}})
	}
	return c, nil
}

func (c *copier) begin(extra sdk.Table) error {
	var fields group
	for _, node := range c.file.Root().Columns() {
		fields.add(node.Name(), copiedNode{node, c.leaves})
	}
	for _, column := range extra {
		if fields.Group[column.Name] != nil {
			return decode.Invalid("the file already has a column %q, as the result does", column.Name)
		}
	}
	c.writer = newWriter(c.out, fields, len(c.leaves), extra)
	return nil
}

func (c *copier) Copy(rows []int64, extra sdk.Table) (err error) {
	defer recoverDamage(&err)
	if c.writer == nil {
		if err := c.begin(extra); err != nil {
			return err
		}
	}
	batch := make([]parquet.Row, 1)
	for i, row := range rows {
		values := batch[0][:0]
		for _, leaf := range c.leaves {
			values = leaf.appendRow(values, row)
		}
		batch[0] = c.writer.appendRow(values, extra, i)
		if _, err := c.writer.file.WriteRows(batch); err != nil {
			return err
		}
		if row == c.copied {
			c.inPlace++
		}
		c.copied++
	}
	return nil
}

func (c *copier) End() error {
	w := c.writer
	if arrow := arrowSchemaOf(c.file); arrow.describes(c.file) {
		w.arrow, w.Metadata = arrow, arrow.metadata()
	} else if w.needsArrow() {
		c.notes = append(c.notes, "the source has no Arrow schema, so added durations are whole numbers, categories are text, and times are in UTC")
	}
	for _, pair := range c.file.Metadata().KeyValueMetadata {
		w.Metadata[pair.Key] = pair.Value
	}
	delete(w.Metadata, arrowKey)
	if err := c.revise(w.Metadata); err != nil {
		return err
	}
	return w.Close()
}

// revise updates the source's metadata to match the copy's rows and columns.
func (c *copier) revise(metadata map[string]string) error {
	added := c.writer.columns
	if text, ok := metadata[pandasKey]; ok {
		sameRows := c.inPlace == c.copied && c.copied == c.file.NumRows()
		var lostIndex bool
		if metadata[pandasKey], lostIndex = revisePandas(text, sameRows, added != nil); lostIndex {
			c.notes = append(c.notes, "pandas' RangeIndex does not fit these rows, and is left out; to_parquet(index=True) stores an index that is kept")
		}
	}
	if added == nil {
		return nil
	}
	maps.DeleteFunc(metadata, func(key, _ string) bool { return listsColumns(key) })
	text, ok := metadata[astropyKey]
	if !ok {
		return nil
	}
	var more []astropy.Column
	for _, column := range added {
		more = append(more, astropyColumn(column))
	}
	extended, err := astropy.Extend([]byte(text), more)
	metadata[astropyKey] = string(extended)
	return err
}

// listsColumns reports whether a key holds another program's schema, which would hide or contradict new columns.
func listsColumns(key string) bool {
	return strings.HasPrefix(key, "org.apache.spark.sql") || strings.Contains(key, "avro.schema") || key == "iceberg.schema"
}

// Notes returns what the copy could not hold.
func (c *copier) Notes() []setting.Message { return setting.PlainAll(c.notes) }

// Close releases the current pages.
func (c *copier) Close() error {
	for _, leaf := range c.leaves {
		leaf.release()
	}
	c.leaves = nil
	return nil
}

// leafCursor reads any leaf column row by row, where a row may have many values.
type leafCursor struct {
	*cursor
	// rows is how many have been read, next is the index of the value after them, and latest holds the last one's values.
	rows, next int64
	latest     []parquet.Value
}

// appendRow appends the values of a row, which last until the next call. Rows must not descend.
func (l *leafCursor) appendRow(values parquet.Row, row int64) parquet.Row {
	if !l.repeats {
		return append(values, l.value(row))
	}
	for ; l.rows <= row; l.rows++ {
		l.latest = l.latest[:0]
		for more := true; more; more = l.has(l.next) && l.value(l.next).RepetitionLevel() > 0 {
			l.latest = append(l.latest, l.value(l.next).Clone()) // A row may go on in another page.
			l.next++
		}
	}
	return append(values, l.latest...)
}

// copiedNode is a node of the source's schema, as it is written.
type copiedNode struct {
	*parquet.Column
	leaves []*leafCursor
}

func (n copiedNode) Fields() (fields []parquet.Field) {
	for _, child := range n.Columns() {
		fields = append(fields, copiedNode{child, n.leaves})
	}
	return fields
}

// Encoding keeps a dictionary, and leaves anything else to the writer.
func (n copiedNode) Encoding() encoding.Encoding {
	if n.Leaf() && n.leaves[n.Index()].hasDictionary() {
		return &parquet.RLEDictionary
	}
	return nil
}

func (n copiedNode) Type() parquet.Type {
	own := n.Column.Type()
	if !n.Leaf() {
		return own
	}
	leaf := n.leaves[n.Index()]
	switch {
	case leaf.holdsOnlyNulls():
		return nullType{parquet.Int32Type}
	case leaf.categories != nil:
		return categoryType{own, leaf.categories.Values}
	}
	return own
}

// nullType is the type of a column of nothing but nulls. The library's own gives its chunks no valid physical type.
type nullType struct{ parquet.Type }

func (nullType) LogicalType() *format.LogicalType { return parquet.NullType.LogicalType() }

func (c *column) holdsOnlyNulls() bool {
	_, isNull := c.logical.(*format.NullType)
	return isNull
}

// hasDictionary reports whether the column's first row group has one.
func (c *column) hasDictionary() bool {
	groups := c.file.Metadata().RowGroups
	//nolint:staticcheck // PLAIN_DICTIONARY is deprecated for writers, but files still have it.
	isDictionary := func(code format.Encoding) bool { return code == format.PlainDictionary || code == format.RLEDictionary }
	return len(groups) > 0 && !c.holdsOnlyNulls() && slices.ContainsFunc(groups[0].Columns[c.index].MetaData.Encoding, isDictionary)
}
