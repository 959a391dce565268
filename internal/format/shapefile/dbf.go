package shapefile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/geohost/geohost/internal/format/decode"
)

// The layout is that of dBASE III. Its lengths have 16 bits, which bounds all that is allocated.
const (
	tableHeaderSize                                 = 32
	countAt, headerLengthAt, recordLengthAt, pageAt = 4, 8, 10, 29
	descriptorSize                                  = 32
	nameSize, kindAt, widthAt                       = 11, 11, 16

	endOfHeader = '\r'
	endOfFile   = 0x1a
	deletedMark = '*'
)

// attribute is a column of the table, which takes record[from:to].
type attribute struct {
	name     string
	kind     byte
	from, to int
	// decimals is how many digits of a number follow its point.
	decimals byte
}

// table reads the attributes in a .dbf file from start to end.
type table struct {
	source     *bufio.Reader
	attributes []attribute
	count      int64
	recordSize int
	// decoder is nil for text whose encoding is not stated.
	decoder *encoding.Decoder
}

var errTableDamaged = decode.Invalid("the header of its .dbf file is damaged")

// openTable reads the header. If from is not nil, it overrides the encoding that the header states.
func openTable(in io.Reader, from encoding.Encoding) (*table, error) {
	t := &table{source: bufio.NewReaderSize(in, decode.BlockSize)}
	var header [tableHeaderSize]byte
	if _, err := io.ReadFull(t.source, header[:]); err != nil {
		return nil, decode.Truncated(err, "the header of its .dbf file")
	}
	t.count = int64(binary.LittleEndian.Uint32(header[countAt:]))
	t.recordSize = int(binary.LittleEndian.Uint16(header[recordLengthAt:]))
	if from == nil {
		from = encodingOfDriver(header[pageAt])
	}
	if from != nil {
		t.decoder = from.NewDecoder()
	}
	size := int(binary.LittleEndian.Uint16(header[headerLengthAt:]))
	if size < tableHeaderSize {
		return nil, errTableDamaged
	}
	descriptors := make([]byte, size-tableHeaderSize)
	if _, err := io.ReadFull(t.source, descriptors); err != nil {
		return nil, decode.Truncated(err, "the header of its .dbf file")
	}
	end := 1 // The mark of deletion comes first.
	for ; len(descriptors) >= descriptorSize && descriptors[0] != endOfHeader; descriptors = descriptors[descriptorSize:] {
		rawName, _, _ := bytes.Cut(descriptors[:nameSize], []byte{0})
		name, _ := decode.FromCodePage(t.decode(rawName))
		width := int(descriptors[widthAt])
		t.attributes = append(t.attributes, attribute{strings.TrimSpace(name), descriptors[kindAt], end, end + width, descriptors[widthAt+1]})
		end += width
	}
	if end > t.recordSize {
		return nil, errTableDamaged
	}
	return t, nil
}

// next reads a record into buffer, or into a new one if that is nil.
func (t *table) next(buffer []byte) ([]byte, error) {
	if buffer == nil {
		buffer = make([]byte, t.recordSize)
	}
	_, err := io.ReadFull(t.source, buffer)
	return buffer, decode.Truncated(err, "a row of its .dbf file")
}

// text returns an attribute of a record without its padding, and a date in ISO 8601. A null is empty.
func (t *table) text(record []byte, index int) string {
	a := t.attributes[index]
	raw := bytes.TrimRight(record[a.from:a.to], " \x00")
	if a.kind == 'C' {
		return t.decode(raw)
	}
	value := string(bytes.TrimSpace(raw))
	switch {
	case a.isNumber() && strings.Trim(value, "*") != "":
		return value
	case a.kind == 'D' && len(value) == len("20060102") && value != "00000000":
		return value[:4] + "-" + value[4:6] + "-" + value[6:]
	case a.kind == 'L' && strings.ContainsAny(value, "TtYy"):
		return "true"
	case a.kind == 'L' && strings.ContainsAny(value, "FfNn"):
		return "false"
	}
	return ""
}

func (a attribute) isNumber() bool { return a.kind == 'N' || a.kind == 'F' }

// cellType returns the type of the attribute's values, of which sample holds the first.
func (a attribute) cellType(sample []string) decode.Type {
	const int64Digits = 18
	switch {
	case a.kind == 'N' && a.decimals == 0 && a.to-a.from <= int64Digits:
		return decode.Int64
	case a.kind == 'N' && a.decimals == 0:
		return typeOfWideNumbers(sample)
	case a.isNumber():
		return decode.Float64
	case a.kind == 'L':
		return decode.Bool
	}
	return decode.Text
}

// typeOfWideNumbers returns a type that keeps every digit, for a column that has room for more than an int64 holds.
func typeOfWideNumbers(sample []string) decode.Type {
	joined := decode.Int64
	for _, cell := range sample {
		if _, err := strconv.ParseInt(cell, 10, 64); err != nil && cell != "" {
			joined = joined.Join(decode.TypeOfNumber(cell))
		}
	}
	return joined
}

func (t *table) decode(raw []byte) string {
	if t.decoder != nil {
		if decoded, err := t.decoder.Bytes(raw); err == nil {
			return string(decoded)
		}
	}
	return string(raw)
}
