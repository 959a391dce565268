// Package parquet reads the columns of a Parquet file that hold one value for each row.
package parquet

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"

	"github.com/geohost/geohost/internal/format/decode"
)

// magic starts and ends a file.
const magic = "PAR1"

// Format describes these files to package read.
var Format = decode.Format{Magic: []string{magic}, Extensions: []string{".parquet"}, Open: open}

// parquetRows reads the columns that are asked for, a page at a time.
type parquetRows struct {
	file    *parquet.File
	columns []*cursor
	row     int64
}

// recoverDamage turns the library's panics, and the cursors' own, into errors.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = decode.Invalid("it is damaged or truncated Parquet: %v", cause)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func open(in *decode.Input, _ decode.Options) (_ decode.Decoder, s decode.Schema, err error) {
	section, err := in.RandomAccess()
	if err != nil {
		return nil, s, err
	}
	defer recoverDamage(&err)
	checkFooter(section)
	file := must(parquet.OpenFile(section, section.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)))
	p := &parquetRows{file: file, row: -1}
	s = decode.Schema{Named: true, Empty: file.NumRows() == 0, Rows: statedRows(file)}
	for _, path := range file.Schema().Columns() {
		leaf, _ := file.Schema().Lookup(path...)
		if leaf.MaxRepetitionLevel > 0 {
			continue // A list has no one value for a row.
		}
		c, kind := &cursor{LeafColumn: leaf}, leaf.Node.Type()
		numeric := kind.Kind() >= parquet.Int32 && kind.Kind() <= parquet.Double && kind.Kind() != parquet.Int96
		if converted := kind.ConvertedType(); converted != nil {
			c.unsigned = *converted >= deprecated.Uint8 && *converted <= deprecated.Uint64
			c.decimal = *converted == deprecated.Decimal
		}
		if c.decimal {
			_, _ = fmt.Sscanf(kind.String(), "DECIMAL(%d,%d)", new(int), &c.scale) // Without one, the scale is 0.
		}
		isTime := strings.Contains(kind.String(), "TIME") || kind.String() == "DATE"
		c.tick, c.layout = timeUnitOf(kind.String())
		p.columns = append(p.columns, c)
		s.Fields = append(s.Fields, decode.Field{Name: strings.Join(path, "."), Numeric: numeric && !isTime || c.decimal})
	}
	return parquetDecoder{decode.ByRows(p, s.Rows)}, s, nil
}

// statedRows returns the file's number of rows if its row groups bear that out, or else 0.
func statedRows(file *parquet.File) int64 {
	var rows int64
	for _, group := range file.RowGroups() {
		rows += group.NumRows()
	}
	if rows != file.NumRows() {
		return 0
	}
	return max(rows, 0)
}

// checkFooter refuses a footer longer than the file, which the library would allocate.
func checkFooter(file *io.SectionReader) {
	var tail [8]byte // the footer's length in four bytes, and then the magic
	must(file.ReadAt(tail[:], max(file.Size()-int64(len(tail)), 0)))
	if string(tail[4:]) != magic || int64(binary.LittleEndian.Uint32(tail[:])) > file.Size() {
		panic("its footer is missing")
	}
}

// parquetDecoder reports the panics of reading as errors.
type parquetDecoder struct{ decode.Decoder }

func (d parquetDecoder) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	defer recoverDamage(&err)
	return d.Decoder.Advance(chosen)
}

func (p *parquetRows) Next() error {
	p.row++
	if p.row >= p.file.NumRows() {
		return io.EOF
	}
	return nil
}

func (p *parquetRows) value(field int) parquet.Value {
	c := p.columns[field]
	for p.row >= c.first+int64(len(c.values)) {
		c.first += int64(len(c.values))
		c.refill(p.file)
	}
	return c.values[p.row-c.first]
}

func (*parquetRows) Place(row int) string { return decode.RowPlace(row) }
