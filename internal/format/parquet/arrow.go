package parquet

import (
	"encoding/base64"
	"encoding/binary"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/temporal"
)

// arrowKey is the key under which Arrow's writers store their schema, which has types that Parquet lacks.
const arrowKey = "ARROW:schema"

// The slots of the tables in Arrow's Message.fbs and Schema.fbs.
const (
	messageHeaderSlot                 = 2
	schemaFieldsSlot, schemaPairsSlot = 1, 2
	pairKeySlot, pairValueSlot        = 0, 1
	typeUnitSlot, typeZoneSlot        = 0, 1
	dictionaryOrderedSlot             = 2

	fieldNameSlot, fieldKindSlot, fieldTypeSlot            = 0, 2, 3
	fieldDictionarySlot, fieldChildrenSlot, fieldPairsSlot = 4, 5, 6
)

// The members of Arrow's union of types.
const (
	arrowInt, arrowFloat, arrowText, arrowBool          = 2, 3, 5, 6
	arrowDate, arrowTime, arrowTimestamp, arrowDuration = 8, 9, 10, 18
	arrowBinary, arrowStruct                            = 4, 13
)

// arrowTicks lists Arrow's units of time by their numbers.
var arrowTicks = []time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}

// arrowMarker comes before a message's length since Arrow 0.15.
const arrowMarker = "\xff\xff\xff\xff"

// maxPairs bounds the pairs of metadata that are read for a field or a schema.
const maxPairs = 64

// arrowSchema is a stored schema. The zero value has no fields.
type arrowSchema struct{ flatPos }

// parseArrowSchema reads a FlatBuffers message in base64. A damaged message reads as empty, since
// the file can be read without it.
func parseArrowSchema(encoded string) arrowSchema {
	raw, err := base64.StdEncoding.DecodeString(encoded)
	framed := strings.TrimPrefix(string(raw), arrowMarker)
	if err != nil || len(framed) < 4 {
		return arrowSchema{}
	}
	message := flatPos{data: framed[4:]} // Its length comes first.
	return arrowSchema{message.follow().slot(messageHeaderSlot)}
}

func arrowSchemaOf(file *parquet.File) arrowSchema {
	encoded, _ := file.Lookup(arrowKey)
	return parseArrowSchema(encoded)
}

func (s arrowSchema) fields() (fields []arrowField) {
	for _, table := range s.slot(schemaFieldsSlot).tables(decode.MaxFields) {
		fields = append(fields, arrowField{table})
	}
	return fields
}

// describes reports whether the schema has exactly the file's columns. A tool that adds or drops
// columns may leave a stale schema behind.
func (s arrowSchema) describes(file *parquet.File) bool {
	return slices.EqualFunc(s.fields(), file.Root().Columns(), func(f arrowField, c *parquet.Column) bool { return f.name() == c.Name() })
}

func (s arrowSchema) metadata() map[string]string { return arrowPairs(s.slot(schemaPairsSlot)) }

func arrowPairs(vector flatPos) map[string]string {
	pairs := map[string]string{}
	for _, pair := range vector.tables(maxPairs) {
		pairs[pair.slot(pairKeySlot).text()] = pair.slot(pairValueSlot).text()
	}
	return pairs
}

// extended encodes a schema that has this one's fields and then more. It holds the file's metadata, since pyarrow then looks nowhere else.
func (s arrowSchema) extended(more []flatTable, metadata map[string]string) string {
	const version5, schemaHeader, littleEndian = 4, 1, 0
	var fields, pairs flatVector
	for _, field := range s.fields() {
		fields = append(fields, field.flatPos)
	}
	for _, field := range more {
		fields = append(fields, field)
	}
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		pairs = append(pairs, flatTable{key, metadata[key]})
	}
	message := flatMessage(flatTable{version5, schemaHeader, flatTable{littleEndian, fields, pairs}}, s.data)
	framed := binary.LittleEndian.AppendUint32([]byte(arrowMarker), uint32(len(message)))
	return base64.StdEncoding.EncodeToString(append(framed, message...))
}

// arrowField is a field of a stored schema. The zero value declares nothing.
type arrowField struct{ flatPos }

func (f arrowField) name() string { return f.slot(fieldNameSlot).text() }

func (f arrowField) child(index int) arrowField {
	return arrowField{f.slot(fieldChildrenSlot).table(int64(index))}
}

// forChild returns the field that describes a child of f's node in the Parquet schema.
func (f arrowField) forChild(index int, child *parquet.Column) arrowField {
	isRecord := f.enum(fieldKindSlot, 0) == arrowStruct
	if !isRecord && child.Repeated() && len(child.Columns()) == 1 {
		return f // Parquet has a level between a list and its elements, and Arrow has none.
	}
	return f.child(index)
}

// extension returns the name of the field's extension type, if it has one, and that type's parameters.
func (f arrowField) extension() (name, parameters string) {
	pairs := arrowPairs(f.slot(fieldPairsSlot))
	return pairs["ARROW:extension:name"], pairs["ARROW:extension:metadata"]
}

// categories returns nil unless the field is a dictionary. Their values are not in the schema.
func (f arrowField) categories() *decode.Categories {
	dictionary := f.slot(fieldDictionarySlot)
	if !dictionary.exists() {
		return nil
	}
	return &decode.Categories{Ordered: dictionary.enum(dictionaryOrderedSlot, 0) != 0}
}

// time returns the field's type if it is one of times.
func (f arrowField) time() temporal.Type {
	const days, seconds, milliseconds = 0, 0, 1
	details := f.slot(fieldTypeSlot)
	tick := func(fallback int64) time.Duration {
		return arrowTicks[min(details.enum(typeUnitSlot, fallback), int64(len(arrowTicks)-1))]
	}
	switch f.enum(fieldKindSlot, 0) {
	case arrowDate:
		if details.enum(typeUnitSlot, milliseconds) == days {
			return temporal.Type{Kind: temporal.Date, Tick: temporal.Day}
		}
		return temporal.Type{Kind: temporal.Date, Tick: time.Millisecond}
	case arrowTime:
		return temporal.Type{Kind: temporal.TimeOfDay, Tick: tick(milliseconds)}
	case arrowTimestamp:
		return temporal.Type{Kind: temporal.Timestamp, Tick: tick(seconds), Zone: details.slot(typeZoneSlot).text()}
	case arrowDuration:
		return temporal.Type{Kind: temporal.Duration, Tick: tick(milliseconds)}
	}
	return temporal.Type{}
}

// newArrowField describes a written column, which may hold nulls. index is its position in the file.
func newArrowField(name string, of decode.Type, index int) flatTable {
	const nullable, signed = 1, 1
	// Writers number their dictionaries from 0, so ids from here on cannot clash with those of a
	// copied schema.
	const firstDictionary = 1 << 24
	kind, details := arrowTypeOf(of)
	field := flatTable{name, nullable, kind, details, nil, flatVector{}}
	if of.Categories != nil {
		ordered := 0
		if of.Categories.Ordered {
			ordered = 1
		}
		field[fieldDictionarySlot] = flatTable{firstDictionary + index, flatTable{32, signed}, ordered}
	}
	return field
}

func arrowTypeOf(of decode.Type) (kind int, details flatTable) {
	const unsigned, signed, double, days = 0, 1, 2, 0
	unit := slices.Index(arrowTicks, of.Time.Tick)
	switch {
	case of == decode.Float64:
		return arrowFloat, flatTable{double}
	case of == decode.Int64:
		return arrowInt, flatTable{64, signed}
	case of == decode.Uint64:
		return arrowInt, flatTable{64, unsigned}
	case of == decode.Bool:
		return arrowBool, nil
	case of.Time.Kind == temporal.Date:
		return arrowDate, flatTable{days}
	case of.Time.Kind == temporal.TimeOfDay && isNarrow(of.Time):
		return arrowTime, flatTable{unit, 32}
	case of.Time.Kind == temporal.TimeOfDay:
		return arrowTime, flatTable{unit, 64}
	case of.Time.Kind == temporal.Timestamp && of.Time.Zone != "":
		return arrowTimestamp, flatTable{unit, of.Time.Zone}
	case of.Time.Kind == temporal.Timestamp:
		return arrowTimestamp, flatTable{unit}
	case of.Time.Kind == temporal.Duration:
		return arrowDuration, flatTable{unit}
	}
	return arrowText, nil
}

// needsArrow reports whether only an Arrow schema can declare a type.
func needsArrow(of decode.Type) bool {
	return of.Categories != nil || of.Time.Kind == temporal.Duration || of.Time.Zone != "" && of.Time.Zone != "UTC"
}
