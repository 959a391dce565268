package parquet

import (
	"encoding/base64"
	"encoding/binary"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// arrowField is a top-level field of an Arrow schema.
type arrowField struct {
	name, firstChild string
	// extension names its extension type, if it has one, and metadata holds that type's parameters.
	extension, metadata string
}

// The slots of the tables in Arrow's Message.fbs and Schema.fbs.
const (
	messageHeaderSlot                                = 2
	schemaFieldsSlot                                 = 1
	fieldNameSlot, fieldChildrenSlot, fieldPairsSlot = 0, 5, 6
	pairKeySlot, pairValueSlot                       = 0, 1
)

// maxPairs bounds the pairs of metadata that are read for one field.
const maxPairs = 64

// arrowFields reads the schema that Arrow's writers store in a Parquet file: a FlatBuffers
// message, in base64. It returns none if that is damaged, since the file is whole without it.
func arrowFields(encoded string) []arrowField {
	raw, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return nil
	}
	// The message follows its length, which since Arrow 0.15 follows a marker of four bytes.
	start := flatPlace{string(raw), 4}
	if strings.HasPrefix(start.data, "\xff\xff\xff\xff") {
		start.at = 8
	}
	var fields []arrowField
	for _, table := range start.follow().slot(messageHeaderSlot).slot(schemaFieldsSlot).tables(decode.MaxFields) {
		f := arrowField{name: table.slot(fieldNameSlot).text()}
		for _, child := range table.slot(fieldChildrenSlot).tables(1) {
			f.firstChild = child.slot(fieldNameSlot).text()
		}
		for _, pair := range table.slot(fieldPairsSlot).tables(maxPairs) {
			switch pair.slot(pairKeySlot).text() {
			case "ARROW:extension:name":
				f.extension = pair.slot(pairValueSlot).text()
			case "ARROW:extension:metadata":
				f.metadata = pair.slot(pairValueSlot).text()
			}
		}
		fields = append(fields, f)
	}
	return fields
}

// flatPlace is a place in a FlatBuffers message. Whatever is absent or out of bounds reads as empty.
type flatPlace struct {
	data string
	at   int64
}

func (p flatPlace) plus(bytes int64) flatPlace { return flatPlace{p.data, p.at + bytes} }

// bytes returns the next n, or none.
func (p flatPlace) bytes(n int64) string {
	if p.at < 0 || p.at+n > int64(len(p.data)) {
		return ""
	}
	return p.data[p.at : p.at+n]
}

// unsigned returns the number in the next two or four bytes.
func (p flatPlace) unsigned(size int64) int64 {
	var padded [4]byte
	copy(padded[:], p.bytes(size))
	return int64(binary.LittleEndian.Uint32(padded[:]))
}

// follow returns where the offset at p points.
func (p flatPlace) follow() flatPlace { return p.plus(p.unsigned(4)) }

// slot returns the table, vector or string in a slot of the table at p. A table starts with the
// signed distance back to its layout, which holds its own size, the table's, and each slot's offset.
func (p flatPlace) slot(index int64) flatPlace {
	layout := p.plus(-int64(int32(p.unsigned(4))))
	entry := 4 + 2*index
	offset := layout.plus(entry).unsigned(2)
	if entry >= layout.unsigned(2) || offset == 0 {
		return flatPlace{}
	}
	return p.plus(offset).follow()
}

func (p flatPlace) text() string { return p.plus(4).bytes(p.unsigned(4)) }

// tables returns the first few in the vector at p.
func (p flatPlace) tables(most int64) []flatPlace {
	var tables []flatPlace
	for i := range min(p.unsigned(4), most, int64(len(p.data))/4) {
		tables = append(tables, p.plus(4+4*i).follow())
	}
	return tables
}
