package parquet

import "encoding/binary"

// This file reads and writes as much of FlatBuffers as an Arrow schema needs.

// flatPos is a position in a FlatBuffers message. Anything absent or out of bounds reads as empty.
type flatPos struct {
	data string
	at   int64
}

func (p flatPos) exists() bool { return p.data != "" }

func (p flatPos) plus(bytes int64) flatPos { return flatPos{p.data, p.at + bytes} }

// bytes returns the n bytes at p, or "" if they are out of bounds.
func (p flatPos) bytes(n int64) string {
	if p.at < 0 || p.at+n > int64(len(p.data)) {
		return ""
	}
	return p.data[p.at : p.at+n]
}

// unsigned returns the number in the next one, two or four bytes.
func (p flatPos) unsigned(size int64) int64 {
	var padded [4]byte
	copy(padded[:], p.bytes(size))
	return int64(binary.LittleEndian.Uint32(padded[:]))
}

// follow returns where the offset at p points.
func (p flatPos) follow() flatPos { return p.plus(p.unsigned(4)) }

// member returns the position of a slot of the table at p. A table starts with the signed distance
// back to its vtable, which holds its own size, the table's size, and each slot's offset.
func (p flatPos) member(index int64) flatPos {
	vtable := p.plus(-int64(int32(p.unsigned(4))))
	entry := 4 + 2*index
	offset := vtable.plus(entry).unsigned(2)
	if entry >= vtable.unsigned(2) || offset == 0 {
		return flatPos{}
	}
	return p.plus(offset)
}

// slot returns the table, vector or string in a slot of the table at p.
func (p flatPos) slot(index int64) flatPos { return p.member(index).follow() }

// enum returns the number below 256 in a slot of the table at p. It returns fallback if the slot is
// absent, as writers omit default values.
func (p flatPos) enum(index, fallback int64) int64 {
	if member := p.member(index); member.exists() {
		return member.unsigned(1)
	}
	return fallback
}

func (p flatPos) text() string { return p.plus(4).bytes(p.unsigned(4)) }

// table returns the table at an index of the vector at p.
func (p flatPos) table(index int64) flatPos {
	if index >= p.unsigned(4) {
		return flatPos{}
	}
	return p.plus(4 + 4*index).follow()
}

// tables returns the tables of the vector at p, up to a limit of most.
func (p flatPos) tables(most int64) []flatPos {
	var tables []flatPos
	for i := range min(p.unsigned(4), most, int64(len(p.data))/4) {
		tables = append(tables, p.table(i))
	}
	return tables
}

type (
	// flatTable is a table to be written. Each slot holds nil, an int, a string, a flatTable or a flatVector.
	flatTable []any
	// flatVector is a vector to be written. Each item is a flatTable, or the flatPos of a table in an older message.
	flatVector []any
)

// flatWord is the size that each slot is given. Numbers are little-endian, so a reader may take any narrower one from there.
const flatWord = 8

// flatBuilder writes a message from front to back, which is the direction in which all offsets point.
type flatBuilder struct {
	data []byte
	// borrowed maps the position of each offset that points into the older message to its target
	// there.
	borrowed map[int]flatPos
}

// flatMessage returns a message, which ends with a copy of the older one whose tables it may point to.
func flatMessage(root flatTable, older string) []byte {
	b := flatBuilder{borrowed: map[int]flatPos{}}
	b.link(b.reserve(4), root)
	start := b.reserve(len(older))
	copy(b.data[start:], older)
	for at, place := range b.borrowed {
		b.put(at, start+int(place.at)-at)
	}
	b.reserve(0)
	return b.data
}

// reserve appends size zero bytes, aligned to flatWord, and returns their position.
func (b *flatBuilder) reserve(size int) int {
	at := (len(b.data) + flatWord - 1) / flatWord * flatWord
	b.data = append(b.data, make([]byte, at+size-len(b.data))...)
	return at
}

func (b *flatBuilder) put(at, number int) { binary.LittleEndian.PutUint32(b.data[at:], uint32(number)) }

// link appends an object, and makes the offset at a position point to it.
func (b *flatBuilder) link(at int, object any) {
	var start int
	switch object := object.(type) {
	case flatPos:
		b.borrowed[at] = object
		return
	case string:
		start = b.reserve(4 + len(object) + 1) // A zero byte ends it.
		b.put(start, len(object))
		copy(b.data[start+4:], object)
	case flatVector:
		start = b.reserve(4 + 4*len(object))
		b.put(start, len(object))
		for i, item := range object {
			b.link(start+4+4*i, item)
		}
	case flatTable:
		start = b.appendTable(object)
	}
	b.put(at, start-at)
}

func (b *flatBuilder) appendTable(slots flatTable) (start int) {
	vtableSize, size := 4+2*len(slots), flatWord*(1+len(slots))
	vtable := b.reserve(vtableSize)
	binary.LittleEndian.PutUint16(b.data[vtable:], uint16(vtableSize))
	binary.LittleEndian.PutUint16(b.data[vtable+2:], uint16(size))
	start = b.reserve(size)
	b.put(start, start-vtable)
	for i, value := range slots {
		if value == nil {
			continue
		}
		offset := flatWord * (1 + i)
		binary.LittleEndian.PutUint16(b.data[vtable+4+2*i:], uint16(offset))
		if number, ok := value.(int); ok {
			b.put(start+offset, number)
		} else {
			b.link(start+offset, value)
		}
	}
	return start
}
