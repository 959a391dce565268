// Package parquet reads the columns of a Parquet file that hold one value for each row.
package parquet

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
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

// cursor is a cursor down a leaf column, through all row groups.
type cursor struct {
	parquet.LeafColumn
	unsigned bool
	// decimal tells that values are whole numbers of 10^-scale.
	decimal bool
	scale   int
	// tick, unless 0, tells that values count so long from 1970, and layout is how they are written.
	tick   time.Duration
	layout string

	group  int
	pages  parquet.Pages
	page   parquet.Page
	reader parquet.ValueReader
	// values holds those from row first on.
	values []parquet.Value
	first  int64
}

// damaged turns the library's panics, and the cursors' own, into errors.
func damaged(err *error) {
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
	section, err := in.Whole()
	if err != nil {
		return nil, s, err
	}
	defer damaged(&err)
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
		c.tick, c.layout = clockOf(kind.String())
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

const localTime = "2006-01-02T15:04:05.999999999"

// clockOf reads a type such as TIMESTAMP(isAdjustedToUTC=true,unit=MICROS). tick is 0 for one that is no date.
func clockOf(kind string) (tick time.Duration, layout string) {
	if kind == "DATE" {
		return 24 * time.Hour, time.DateOnly
	}
	if layout = localTime; strings.Contains(kind, "UTC=true") {
		layout = time.RFC3339Nano
	}
	for unit, tick := range map[string]time.Duration{"MILLIS": time.Millisecond, "MICROS": time.Microsecond, "NANOS": time.Nanosecond} {
		if strings.HasPrefix(kind, "TIMESTAMP") && strings.Contains(kind, unit) {
			return tick, layout
		}
	}
	return 0, ""
}

// checkFooter refuses a footer longer than the file, which the library would allocate.
func checkFooter(file *io.SectionReader) {
	var tail [8]byte
	must(file.ReadAt(tail[:], max(file.Size()-8, 0)))
	if string(tail[4:]) != magic || int64(binary.LittleEndian.Uint32(tail[:])) > file.Size() {
		panic("its footer is missing")
	}
}

// parquetDecoder reports the panics of reading as errors.
type parquetDecoder struct{ decode.Decoder }

func (d parquetDecoder) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	defer damaged(&err)
	return d.Decoder.Advance(chosen)
}

func (p *parquetRows) Next() error {
	if p.row++; p.row >= p.file.NumRows() {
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

func (c *cursor) refill(file *parquet.File) {
	if c.values == nil {
		c.values = make([]parquet.Value, 256)
	}
	if c.values = c.values[:0]; c.reader != nil {
		n, err := c.reader.ReadValues(c.values[:cap(c.values)])
		if c.values = c.values[:n]; n > 0 {
			return
		} else if err != io.EOF {
			panic(fmt.Sprint("a page holds no values: ", err))
		}
		parquet.Release(c.page)
		c.reader = nil
	}
	if c.pages == nil {
		if c.group == len(file.RowGroups()) {
			panic("it holds fewer rows than it claims")
		}
		c.pages, c.group = file.RowGroups()[c.group].ColumnChunks()[c.ColumnIndex].Pages(), c.group+1
	}
	page, err := c.pages.ReadPage()
	if err == io.EOF {
		c.pages = must[parquet.Pages](nil, c.pages.Close())
		return
	}
	c.page, c.reader = page, must(page, err).Values()
}

func (p *parquetRows) Number(field int) (float64, bool) {
	switch v := p.value(field); {
	case v.IsNull():
		return 0, false
	case v.Kind() == parquet.Double:
		return v.Double(), true
	case v.Kind() == parquet.Float:
		return float64(v.Float()), true
	}
	return numeral.Parse([]byte(p.Text(field)))
}

func (p *parquetRows) Text(field int) string {
	v, c := p.value(field), p.columns[field]
	switch {
	case v.IsNull():
		return ""
	case v.Kind() == parquet.Int96: // nanoseconds, and then a Julian day
		const epoch = 2440588
		words := v.Int96()
		return time.Unix((int64(words[2])-epoch)*86400, int64(words[1])<<32|int64(words[0])).UTC().Format(localTime)
	case c.tick >= time.Second:
		return time.Unix(int64(v.Int32())*int64(c.tick/time.Second), 0).UTC().Format(c.layout)
	case c.tick > 0:
		perSecond := int64(time.Second / c.tick)
		return time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*int64(c.tick)).UTC().Format(c.layout)
	case c.decimal:
		whole := big.NewInt(v.Int64())
		if v.Kind() == parquet.Int32 {
			whole.SetInt64(int64(v.Int32()))
		} else if v.Kind() != parquet.Int64 {
			raw := v.ByteArray() // big-endian two's complement
			if whole.SetBytes(raw); len(raw) > 0 && raw[0] > math.MaxInt8 {
				whole.Sub(whole, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
			}
		}
		scale := min(max(c.scale, 0), 400)
		return new(big.Rat).SetFrac(whole, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)).FloatString(scale)
	case c.unsigned && v.Kind() == parquet.Int32:
		return strconv.FormatUint(uint64(v.Uint32()), 10)
	case c.unsigned:
		return strconv.FormatUint(v.Uint64(), 10)
	case v.Kind() == parquet.Double:
		return strconv.FormatFloat(v.Double(), 'f', -1, 64)
	}
	return v.String()
}

func (*parquetRows) Place(row int) string { return fmt.Sprint("row ", row) }
