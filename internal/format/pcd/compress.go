package pcd

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/memory"
)

// These are LZF's limits on runs of literals and on back references.
const (
	maxLiterals = 1 << lowBits
	maxDistance = 1 << (lowBits + 8)
	minCopy     = 1 + copyLengthBias
	maxCopy     = longCopy + math.MaxUint8 + copyLengthBias
)

// pack writes binary_compressed data: the count records that fill produces, transposed to field
// order and compressed. widths holds the size of each field.
func pack(out io.Writer, widths []int, count uint64, fill func(byPoint *bytes.Buffer) error) error {
	record := 0
	for _, width := range widths {
		record += width
	}
	size := int64(count) * int64(record)
	// At worst LZF adds a control byte to each run of literals.
	packedSize := size + size/maxLiterals + 1
	if packedSize > min(math.MaxUint32, math.MaxInt) {
		return decode.Invalid("%d points are more than a compressed PCD can hold", count)
	}
	if need := size + packedSize; need >= decode.LargeAllocation {
		if err := memory.Check(memory.Need{Address: need, Resident: need}); err != nil {
			return fmt.Errorf("compressing %d points needs %w", count, err)
		}
	}
	byPoint := bytes.NewBuffer(make([]byte, 0, packedSize))
	if err := fill(byPoint); err != nil {
		return err
	}
	points, byField, offset := byPoint.Bytes(), make([]byte, 0, size), 0
	for _, width := range widths {
		for point := range int(count) {
			byField = append(byField, points[point*record+offset:][:width]...)
		}
		offset += width
	}
	packed := packLZF(points[:0], byField)
	if err := binary.Write(out, binary.LittleEndian, [2]uint32{uint32(len(packed)), uint32(size)}); err != nil {
		return err
	}
	_, err := out.Write(packed)
	return err
}

// packLZF appends data as LZF. At each position it looks for a match where the next three bytes
// last occurred, by a hash table.
func packLZF(out, data []byte) []byte {
	const hashBits, goldenRatio = 14, 0x9e3779b1
	lastSeen := make([]int, 1<<hashBits)
	done := 0
	for at := 0; at+minCopy <= len(data); {
		hash := (uint32(data[at]) | uint32(data[at+1])<<8 | uint32(data[at+2])<<16) * goldenRatio >> (32 - hashBits)
		from := lastSeen[hash]
		lastSeen[hash] = at
		length := 0
		if from < at && at-from <= maxDistance {
			for length < min(maxCopy, len(data)-at) && data[from+length] == data[at+length] {
				length++
			}
		}
		if length < minCopy {
			at++
			continue
		}
		out = appendCopy(appendLiterals(out, data[done:at]), at-from, length)
		at += length
		done = at
	}
	return appendLiterals(out, data[done:])
}

func appendLiterals(out, literals []byte) []byte {
	for len(literals) > 0 {
		run := min(len(literals), maxLiterals)
		out = append(append(out, byte(run-1)), literals[:run]...)
		literals = literals[run:]
	}
	return out
}

func appendCopy(out []byte, distance, length int) []byte {
	distance, length = distance-1, length-copyLengthBias
	out = append(out, byte(min(length, longCopy)<<lowBits|distance>>8))
	if length >= longCopy {
		out = append(out, byte(length-longCopy))
	}
	return append(out, byte(distance))
}
