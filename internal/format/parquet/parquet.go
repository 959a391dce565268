// Package parquet reads the columns of a Parquet file that hold a value, a point or a list of numbers for each row.
package parquet

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
)

// magic starts and ends a file, and encryptedMagic one whose footer is encrypted.
const magic, encryptedMagic = "PAR1", "PARE"

// Format describes these files to package read.
var Format = decode.Format{Magic: []string{magic}, Extensions: []string{".parquet"}, Open: open, Copy: newCopier}

// parquetRows reads the fields that are asked for, a page at a time.
type parquetRows struct {
	*table
	row, count int64
}

// field is a column of the schema. Rows must be asked for in ascending order.
type field interface {
	number(row int64) (float64, bool)
	text(row int64) string
}

// derivedField is a field that is extracted from a cell, such as a point's x, and that can explain
// why a cell gave no number.
type derivedField interface {
	// problem returns why the row has no number, or "" if there is nothing special to say.
	problem(row int64) setting.Message
}

// recoverDamage turns the library's panics, and the cursors' own, into errors.
func recoverDamage(err *error) {
	switch cause := recover().(type) {
	case nil:
	case unsupported:
		*err = decode.Invalid("%s, which is valid Parquet but cannot be read here; write it again without, as pyarrow or DuckDB can", cause)
	default:
		*err = decode.Invalid("it is damaged or truncated Parquet: %v", cause)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func open(in *decode.Input, opts decode.Options) (_ decode.Decoder, s decode.Schema, err error) {
	section, err := in.RandomAccess()
	if err != nil {
		return nil, s, err
	}
	defer recoverDamage(&err)
	checkFooter(section)
	file := openFile(section)
	t := newTable(file)
	t.addGeometry()
	t.addLists(opts)
	if err := t.addAstropy(); err != nil {
		return nil, s, err
	}
	rows := &parquetRows{table: t, row: -1, count: file.NumRows()}
	return parquetDecoder{decode.ByRows(rows, t.schema.Rows), rows}, t.schema, nil
}

func openFile(section *io.SectionReader) *parquet.File {
	file, err := parquet.OpenFile(section, section.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	// The library has no error value for a file whose columns are encrypted.
	if err != nil && strings.Contains(err.Error(), "no DecryptionConfig") {
		panic(encrypted)
	}
	return must(file, err)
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
	if string(tail[4:]) == encryptedMagic {
		panic(encrypted)
	}
	if string(tail[4:]) != magic || int64(binary.LittleEndian.Uint32(tail[:])) > file.Size() {
		panic("its footer is missing")
	}
}

// parquetDecoder turns panics during reading into errors, and adds a [derivedField]'s explanation
// to a fault.
type parquetDecoder struct {
	decode.Decoder
	rows *parquetRows
}

func (d parquetDecoder) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	defer recoverDamage(&err)
	ready, expected, err = d.Decoder.Advance(chosen)
	if fault, ok := errors.AsType[*decode.Fault](err); ok && fault.Field != decode.NoField {
		// Reading stops at a fault, so its row is still the current one.
		if derived, ok := d.rows.fields[fault.Field].(derivedField); ok {
			fault.Problem = cmp.Or(derived.problem(d.rows.row), fault.Problem)
		}
	}
	return ready, expected, err
}

func (d parquetDecoder) Skip(n int64) int64 { return decode.Skip(d.Decoder, n) }

// Skip passes over whole row groups.
func (p *parquetRows) Skip(n int64) (skipped int64) {
	for _, group := range p.file.RowGroups() {
		rows := group.NumRows()
		if rows < 0 || rows > n-skipped {
			break
		}
		skipped += rows
		for _, c := range p.columns {
			c.firstGroup++
		}
	}
	p.count -= skipped
	return skipped
}

func (p *parquetRows) Next() error {
	p.row++
	if p.row >= p.count {
		return io.EOF
	}
	return nil
}

func (p *parquetRows) Number(field int) (float64, bool) { return p.fields[field].number(p.row) }

func (p *parquetRows) Text(field int) string { return p.fields[field].text(p.row) }

func (p *parquetRows) IsNullText(field int) bool {
	cells, ok := p.fields[field].(interface{ isNull(row int64) bool })
	return ok && p.schema.Fields[field].Type.IsText() && cells.isNull(p.row)
}

func (*parquetRows) Place(row int) string { return decode.RowPlace(row) }
