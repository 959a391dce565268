package laz

import (
	"encoding/binary"
	"io"

	"github.com/geohost/geohost/internal/format/decode"
)

const (
	// The point data starts with the offset of the chunk table, in placeSize bytes. The table starts
	// with a version and a count.
	placeSize, tableHeadSize = 8, 8
	// placeAtEnd, as that offset, means that the real offset is in the file's last bytes, because the
	// writer could not seek.
	placeAtEnd = -1
	// maxEntrySize bounds the bytes of a table's entry: two residuals, of under 8 bytes each however unlikely.
	maxEntrySize = 16
)

// chunk is a chunk's range of bytes in its file, and its number of points.
type chunk struct {
	start, end int64
	points     uint64
}

func truncated() error {
	return decode.Invalid("it is truncated, or was never finished: the table of its LAZ chunks is missing")
}

func int64At(file io.ReaderAt, at int64) (int64, bool) {
	var bytes [8]byte
	n, _ := file.ReadAt(bytes[:], at)
	return int64(binary.LittleEndian.Uint64(bytes[:])), n == len(bytes)
}

// readTable reads the chunk table, and returns the chunks that are not empty. pointsAt and points
// are the header's offset and count of the points.
func (s *Scheme) readTable(file *io.SectionReader, pointsAt int64, points uint64) ([]chunk, error) {
	place, ok := int64At(file, pointsAt)
	if place == placeAtEnd {
		place, ok = int64At(file, file.Size()-placeSize)
	}
	start := pointsAt + placeSize
	if !ok || place < start || place > file.Size()-tableHeadSize {
		return nil, truncated()
	}
	head, _ := int64At(file, place)
	version, count := uint32(head), int64(uint64(head)>>32)
	// A chunk takes at least a record, but some writers end with an empty one.
	if version != 0 || count > (place-start)/int64(s.recordSize)+1 {
		return nil, decode.Invalid("it is damaged: the table of its LAZ chunks is not where its points say")
	}
	entries := make([]byte, min(count*maxEntrySize+placeSize, file.Size()-place-tableHeadSize))
	if _, err := file.ReadAt(entries, place+tableHeadSize); err != nil && err != io.EOF {
		return nil, err
	}
	return s.decodeTable(newCoder(entries), count, chunk{start, place, points})
}

// decodeTable decodes count entries, each predicted to equal the one before. The chunks must fit in
// the bytes of all, and hold exactly its points.
func (s *Scheme) decodeTable(c *coder, count int64, all chunk) (chunks []chunk, err error) {
	const ofPoints, ofBytes = 0, 1
	var entries residuals
	var points, size int32
	rest := all
	for range count {
		here := chunk{start: rest.start, points: min(uint64(s.chunkPoints), rest.points)}
		if s.chunkPoints == variableChunks {
			points = entries.int32(c, points, ofPoints)
			here.points = uint64(uint32(points))
		}
		size = entries.int32(c, size, ofBytes)
		here.end = here.start + int64(uint32(size))
		if c.overran() {
			return nil, truncated()
		}
		if here.end > rest.end || here.points > rest.points || here.points > 0 && here.end-here.start < int64(s.recordSize) {
			return nil, mismatch(all.points)
		}
		rest.start, rest.points = here.end, rest.points-here.points
		if here.points > 0 {
			chunks = append(chunks, here)
		} else if s.chunkPoints != variableChunks && here.end-here.start >= int64(s.recordSize+4*(1+extendedLayers+len(s.spans))) {
			return nil, mismatch(all.points) // It is too long to be empty, so the header has left its points out.
		}
	}
	if rest.points > 0 {
		return nil, mismatch(all.points)
	}
	return chunks, nil
}

func mismatch(points uint64) error {
	return decode.Invalid("it is damaged: its LAZ chunks do not hold the %d points that its header counts", points)
}
