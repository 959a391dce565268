package write

import (
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/sdk"
)

const (
	// groupRows bounds what the writer holds in memory.
	groupRows = 1 << 17
	// parquetBatch is how many rows are converted at once.
	parquetBatch = 1024
)

// parquetFile encodes a flat table whose columns may all hold nulls.
type parquetFile struct {
	out    sink
	writer *parquet.GenericWriter[any]
	batch  []parquet.Row
}

func newParquet(out sink) encoder {
	return &parquetFile{out: out, batch: make([]parquet.Row, parquetBatch)}
}

// orderedGroup keeps its columns in a given order, where the library would sort them by name.
type orderedGroup struct {
	parquet.Group
	names []string
}

func (g orderedGroup) Fields() []parquet.Field {
	fields := g.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return slices.Index(g.names, a.Name()) - slices.Index(g.names, b.Name()) })
	return fields
}

func (p *parquetFile) begin(t sdk.Table) error {
	group := orderedGroup{parquet.Group{}, distinctNames(t)}
	for i, column := range t {
		node := parquet.String()
		switch column.Cells.(type) {
		case sdk.Floats:
			node = parquet.Leaf(parquet.DoubleType)
		case sdk.Ints:
			node = parquet.Int(64)
		case sdk.Bools:
			node = parquet.Leaf(parquet.BooleanType)
		}
		group.Group[group.names[i]] = parquet.Optional(node)
	}
	p.writer = parquet.NewGenericWriter[any](p.out, parquet.NewSchema("results", group),
		parquet.MaxRowsPerRowGroup(groupRows), parquet.Compression(&parquet.Snappy))
	return nil
}

func (p *parquetFile) rows(t sdk.Table) error {
	for from := 0; from < t.Len(); from += parquetBatch {
		batch := p.batch[:min(parquetBatch, t.Len()-from)]
		for row := range batch {
			batch[row] = batch[row][:0]
			for i, column := range t {
				batch[row] = append(batch[row], parquetValue(column, from+row, i))
			}
		}
		if _, err := p.writer.WriteRows(batch); err != nil {
			return err
		}
	}
	return nil
}

func parquetValue(column sdk.Column, row, index int) (value parquet.Value) {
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

func (p *parquetFile) end() error {
	if p.writer == nil {
		return nil
	}
	return p.writer.Close()
}
