package pcd

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
	"github.com/geohost/geohost/internal/memory"
)

// unpack decompresses binary_compressed data, which is stored field by field, and returns it as
// plain records.
func unpack(file *records.File, widths []int, count uint64) (*records.File, error) {
	var sizes struct{ Packed, Unpacked uint32 }
	if err := binary.Read(file, binary.LittleEndian, &sizes); err != nil {
		return nil, decode.Truncated(err, "its header")
	}
	if err := file.CheckFits(uint64(sizes.Packed), "compressed bytes", 1); err != nil {
		return nil, err
	}
	record := 0
	for _, width := range widths {
		record += width
	}
	if count != uint64(sizes.Unpacked)/uint64(record) {
		return nil, decode.Invalid("its header claims %d points, but its data unpacks to %d bytes", count, sizes.Unpacked)
	}
	// This data cannot be streamed. It is decompressed whole and then transposed, which takes two
	// copies.
	unpacked := min(int64(sizes.Unpacked), maxLZFRatio*int64(sizes.Packed))
	if size := int64(sizes.Packed) + 2*unpacked; size >= decode.LargeAllocation {
		if err := memory.Check(memory.Need{Address: size, Resident: size}); err != nil {
			return nil, fmt.Errorf("unpacking its %d points needs %w", count, err)
		}
	}
	packed := make([]byte, sizes.Packed)
	if _, err := io.ReadFull(file, packed); err != nil {
		return nil, decode.Truncated(err, "its points")
	}
	byField, ok := unpackLZF(packed, int(sizes.Unpacked))
	if !ok {
		return nil, decode.Invalid("its compressed data is damaged")
	}
	byPoint, offset := make([]byte, len(byField)), 0
	for _, width := range widths {
		for point := range int(count) {
			copied := copy(byPoint[point*record+offset:][:width], byField)
			byField = byField[copied:]
		}
		offset += width
	}
	section := io.NewSectionReader(bytes.NewReader(byPoint), 0, int64(len(byPoint)))
	return records.NewFile(section), nil
}

// Each step of LZF starts with a control byte. If its top three bits are 0, the low bits
// count the literal bytes that follow. Otherwise they give the length of a copy of
// earlier output, and the low bits are the top of its distance.
const (
	lowBits = 5
	// longCopy is the length code after which one more byte is added to the length.
	longCopy       = 7
	copyLengthBias = 2
)

// maxLZFRatio bounds how far LZF expands: its longest copy, of 264 bytes, is written in 3.
const maxLZFRatio = 264 / 3

// unpackLZF decodes LZF, and reports whether that gave exactly size bytes. It
// allocates no more than packed could yield, whatever size is.
func unpackLZF(packed []byte, size int) (out []byte, ok bool) {
	out = make([]byte, 0, min(size, maxLZFRatio*len(packed)))
	for len(packed) > 1 && len(out) < size {
		control := int(packed[0])
		packed = packed[1:]
		length, low := control>>lowBits, control&(1<<lowBits-1)
		if length == 0 {
			run := low + 1
			if run > len(packed) {
				return nil, false
			}
			out = append(out, packed[:run]...)
			packed = packed[run:]
			continue
		}
		if length == longCopy && len(packed) > 1 {
			length += int(packed[0])
			packed = packed[1:]
		}
		length += copyLengthBias
		distance := (low<<8 | int(packed[0])) + 1
		packed = packed[1:]
		from := len(out) - distance
		if from < 0 {
			return nil, false
		}
		for i := range length {
			out = append(out, out[from+i])
		}
	}
	return out, len(out) == size
}
