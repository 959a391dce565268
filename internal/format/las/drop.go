package las

import (
	"encoding/binary"
	"slices"
)

// byteRange is a part of a record.
type byteRange struct{ from, to int }

// withoutExtraBytes returns the header and the extra bytes that records have without the attributes whose names unwanted
// selects, and where those lie in the records as they are.
func withoutExtraBytes(h Header, old extraBytes, unwanted func(name string) bool) (_ Header, _ extraBytes, dropped []byteRange) {
	var kept []byte
	at := int(recordSizes[h.Format])
	for packed := range slices.Chunk(old.descriptors, descriptorSize) {
		var d descriptor
		_, _ = binary.Decode(packed, binary.LittleEndian, &d) // It has been decoded once already.
		size, values := d.layout()
		if values == 1 && unwanted(d.attribute(0, at).name) {
			dropped = append(dropped, byteRange{at, at + size})
			h.RecordSize -= uint16(size)
		} else {
			kept = append(kept, packed...)
		}
		at += size
	}
	return h, parseExtraBytes(&h, kept), dropped
}

// appendWithout appends a record less some ranges, which ascend.
func appendWithout(dst, record []byte, dropped []byteRange) []byte {
	from := 0
	for _, r := range dropped {
		dst, from = append(dst, record[from:r.from]...), r.to
	}
	return append(dst, record[from:]...)
}
