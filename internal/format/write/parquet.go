package write

import (
	library "github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/parquet"
	"github.com/geohost/geohost/sdk"
)

// parquetFile encodes a flat table whose columns may all hold nulls.
type parquetFile struct {
	out    sink
	writer *library.GenericWriter[any]
	batch  []library.Row
}

func newParquet(out sink, _ Shape) encoder {
	return &parquetFile{out: out, batch: make([]library.Row, parquet.BatchRows)}
}

func isUnsigned(column sdk.Column) bool {
	cells, ok := column.Cells.(decode.Cells)
	return ok && cells.Type == decode.Uint64
}

// parquetValues is [Values], but gives unsigned numbers exactly, as the bits of signed ones.
func parquetValues(t sdk.Table) (sdk.Table, error) {
	values, err := Values(t)
	for i := 0; i < len(t) && err == nil; i++ {
		if isUnsigned(t[i]) {
			values[i] = t[i]
			err = parseColumn[sdk.Ints](&values[i], t[i].Cells.(decode.Cells), func(text string) (int64, bool) {
				x, ok := parseUint(text)
				return int64(x), ok
			})
		}
	}
	return values, err
}

func (p *parquetFile) begin(t sdk.Table) error {
	values, err := parquetValues(t)
	if err != nil {
		return err
	}
	var group parquet.Group
	for i, name := range distinctNames(t) {
		node := parquet.NodeOf(values[i].Cells)
		if isUnsigned(t[i]) {
			node = library.Optional(library.Uint(64))
		}
		group.Add(name, node)
	}
	p.writer = group.NewWriter(p.out)
	return nil
}

func (p *parquetFile) rows(t sdk.Table) error {
	t, err := parquetValues(t)
	if err != nil {
		return err
	}
	for from := 0; from < t.Len(); from += parquet.BatchRows {
		batch := p.batch[:min(parquet.BatchRows, t.Len()-from)]
		for row := range batch {
			batch[row] = batch[row][:0]
			for i, column := range t {
				batch[row] = append(batch[row], parquet.ValueOf(column, from+row, i))
			}
		}
		if _, err := p.writer.WriteRows(batch); err != nil {
			return err
		}
	}
	return nil
}

func (p *parquetFile) end() error {
	if p.writer == nil {
		return nil
	}
	return p.writer.Close()
}
