package parquet

import (
	"encoding/hex"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/cells"
	"github.com/geohost/geohost/internal/format/decode"
)

// table gathers the schema of a file, and the fields that read it. The parts of points
// and lists come last, so that they do not shift the positions of the plain columns.
type table struct {
	file *parquet.File
	// columns holds the leaves that have a value or a plain list for each row, so no maps, and no lists of lists or of records.
	columns []*column
	schema  decode.Schema
	// fields is parallel to the schema's.
	fields []field
}

// newTable starts with the columns that hold one value for each row.
func newTable(file *parquet.File) *table {
	t := &table{file: file}
	t.schema = decode.Schema{Named: true, Empty: file.NumRows() == 0, Rows: statedRows(file)}
	for _, c := range leavesOf(file) {
		// Of all that repeats, only plain lists of numbers get fields.
		if c.repeats && (!c.isList || !c.numeric) {
			t.schema.LeftOut = append(t.schema.LeftOut, c.name)
		}
		if c.repeats && !c.isList {
			continue
		}
		t.columns = append(t.columns, c)
		if !c.isList {
			t.add(decode.Field{Name: c.name, Numeric: c.numeric, Identifier: c.identifier, Type: c.cellType(), Sample: c.sample()}, &cursor{column: c})
		} else {
			t.schema.Unconvertible = "the lists " + decode.Printable(c.name)
		}
	}
	return t
}

// add appends a field and returns its index.
func (t *table) add(description decode.Field, reader field) int {
	t.schema.Fields = append(t.schema.Fields, description)
	t.fields = append(t.fields, reader)
	return len(t.fields) - 1
}

// fieldNamed returns the index of a field, or -1.
func (t *table) fieldNamed(name string) int {
	return slices.IndexFunc(t.schema.Fields, func(f decode.Field) bool { return f.Name == name })
}

// columnNamed returns a column, or nil.
func (t *table) columnNamed(name string) *column {
	for _, c := range t.columns {
		if c.name == name {
			return c
		}
	}
	return nil
}

// maxSearchRows bounds the search for a column's first cells that are not null.
const maxSearchRows = 1 << 20

// preview calls look with a fresh cursor, and returns any panic as an error. A caller may ignore
// the error: if the column is used, reading it meets the same damage.
func (c *column) preview(look func(*cursor)) (err error) {
	defer recoverDamage(&err)
	from := &cursor{column: c}
	defer from.release()
	look(from)
	return nil
}

// maxSampleBytes bounds a cell that is shown, since a column may hold whole images.
const maxSampleBytes = 1 << 16

// sample returns the text of the first cells. It also notices geometries in a column of bytes that has no type.
func (c *column) sample() (texts []string) {
	_ = c.preview(func(from *cursor) {
		undecided := c.kind == parquet.ByteArray && c.logical == nil && !c.wkb
		for row := range min(c.file.NumRows(), decode.SampleRows) {
			v := from.value(row)
			if undecided && !v.IsNull() {
				c.wkb, undecided = isWKB(v.ByteArray()), false
			}
			text := c.textOf(v)
			texts = append(texts, strings.Clone(text[:min(len(text), maxSampleBytes)]))
		}
	})
	return texts
}

func isWKB(raw []byte) bool {
	return len(raw) > 0 && raw[0] <= 1 && cells.IsGeometry(hex.EncodeToString(raw))
}

// declareCoords makes fields the coordinates.
func (t *table) declareCoords(fields []int) {
	t.schema.Coords = fields
	for _, field := range fields {
		t.schema.Fields[field].Numeric = true
	}
}
