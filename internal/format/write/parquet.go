package write

import (
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/parquet"
	"github.com/geohost/geohost/sdk"
)

// parquetFile encodes a flat table whose columns may all hold nulls.
type parquetFile struct {
	out    sink
	writer *parquet.Writer
}

func newParquet(out sink, shape Shape) encoder {
	if shape.Axes > 0 {
		return &geoParquetFile{parquetFile: parquetFile{out: out}, shape: shape}
	}
	return &parquetFile{out: out}
}

// parquetValues is [Values], but keeps unsigned numbers, times and categories as such.
func parquetValues(t sdk.Table) (sdk.Table, error) {
	values := make(sdk.Table, len(t))
	for i, column := range t {
		var err error
		cells, _ := column.Cells.(decode.Cells)
		typed := true
		switch {
		case cells.Type == decode.Uint64:
			err = parseColumn[sdk.Ints](&column, cells, parseUintBits)
		case cells.Type == decode.Float64:
			err = parseColumn[sdk.Floats](&column, cells, parseExactFloat)
			typed = false
		case cells.Type.IsTime():
			err = parseColumn[sdk.Ints](&column, cells, cells.Type.Time.Count)
		default:
			column, err = valuesOf(column)
			typed = cells.Type.Categories != nil
		}
		if err != nil {
			return nil, err
		}
		if typed {
			column.Cells = parquet.Typed{Cells: column.Cells, Type: cells.Type}
		}
		values[i] = column
	}
	return values, nil
}

func (p *parquetFile) begin(t sdk.Table) error {
	values, err := parquetValues(t)
	if err != nil {
		return err
	}
	for i, name := range distinctNames(t) {
		values[i].Name = name
	}
	p.writer = parquet.NewWriter(p.out, values)
	return nil
}

func (p *parquetFile) rows(t sdk.Table) error {
	values, err := parquetValues(t)
	if err != nil {
		return err
	}
	return p.writer.Write(values)
}

func (p *parquetFile) end() error {
	if p.writer == nil {
		return nil
	}
	return p.writer.Close()
}
