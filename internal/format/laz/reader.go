package laz

import (
	"context"
	"errors"
	"io"
	"runtime"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/parallel"
)

const (
	// blockBytes is the most that a chunk decodes at a time. The usual 50,000 points fit, and a larger chunk, whatever
	// it claims to hold, takes no more memory.
	blockBytes = 1 << 22
	// The reader keeps chunksPerCore chunks active for each core, or more if it takes more to reach
	// bytesPerCore.
	chunksPerCore, bytesPerCore = 2, 1 << 21
)

// Wanted reports whether any of the size bytes from offset at in a record is needed. The others may
// be left with wrong values.
type Wanted func(at, size int) bool

// Reader decodes a file's records, several chunks at once. It starts no goroutine that outlives a call.
type Reader struct {
	// Wanted may be changed before the first record is read. It starts as everything.
	Wanted Wanted

	scheme *Scheme
	file   *io.SectionReader
	// pending holds the chunks that have not been started, and active those that are being decoded,
	// both in file order.
	pending []chunk
	active  []*chunkReader
	// ready holds the records that the first of those has decoded and that have not been read.
	ready []byte
	// spare holds the blocks of finished chunks.
	spare [][]byte
}

// Open checks the table of a file's chunks against its number of points, which start at pointsAt.
func (s *Scheme) Open(file *io.SectionReader, pointsAt int64, points uint64) (r *Reader, err error) {
	r = &Reader{Wanted: func(int, int) bool { return true }, scheme: s, file: file}
	if points > 0 {
		r.pending, err = s.readTable(file, pointsAt, points)
	}
	return r, err
}

// SkipChunks skips as many whole chunks as fit in the given number of points, and returns how many
// points it skipped. It must be called before any record is read.
func (r *Reader) SkipChunks(points uint64) (skipped uint64) {
	for len(r.pending) > 0 && r.pending[0].points <= points-skipped {
		skipped += r.pending[0].points
		r.pending = r.pending[1:]
	}
	return skipped
}

// Next returns the next record, which is valid until the call after, or [io.EOF].
func (r *Reader) Next() ([]byte, error) {
	if len(r.ready) == 0 {
		if err := r.refill(); err != nil {
			return nil, err
		}
	}
	record := r.ready[:r.scheme.recordSize]
	r.ready = r.ready[len(record):]
	return record, nil
}

// refill makes the next block ready. If that block is not decoded yet, it decodes in parallel one
// block of every active chunk that has none waiting.
func (r *Reader) refill() error {
	if len(r.active) > 0 && r.active[0].points == 0 && !r.active[0].unread {
		r.spare = append(r.spare, r.active[0].block)
		r.active = slices.Delete(r.active, 0, 1)
	}
	if len(r.active) == 0 {
		r.begin()
	}
	if len(r.active) == 0 {
		return io.EOF
	}
	if !r.active[0].unread {
		due := slices.DeleteFunc(slices.Clone(r.active), func(c *chunkReader) bool { return c.unread })
		// A block takes some milliseconds, so there is nothing to cancel.
		err := parallel.Spans(context.Background(), len(due), 1, func(i, _ int) error { return due[i].decodeBlock(r) })
		if err != nil {
			return err
		}
	}
	r.ready, r.active[0].unread = r.active[0].block, false
	return nil
}

// begin makes the next pending chunks active.
func (r *Reader) begin() {
	cores, bytes := runtime.GOMAXPROCS(0), uint64(0)
	for len(r.pending) > 0 && (len(r.active) < chunksPerCore*cores || bytes < uint64(bytesPerCore*cores)) {
		c := &chunkReader{chunk: r.pending[0]}
		r.pending = r.pending[1:]
		if last := len(r.spare) - 1; last >= 0 {
			c.block, r.spare = r.spare[last], r.spare[:last]
		}
		r.active = append(r.active, c)
		bytes += c.points * uint64(r.scheme.recordSize)
	}
}

// recordDecoder decodes the records of a chunk that follow its first.
type recordDecoder interface {
	// decode turns a copy of the last record into the next.
	decode(record []byte)
	// coders returns those of the streams that it reads.
	coders() []*coder
}

// chunkReader decodes one chunk, a block at a time. Its field points counts the points that are
// still to be decoded.
type chunkReader struct {
	chunk
	// decoder and last, the latest record, are nil before the first block and after the final one.
	decoder recordDecoder
	last    []byte
	// unread is true while block holds records that the Reader has not taken.
	block  []byte
	unread bool
}

func (c *chunkReader) decodeBlock(r *Reader) error {
	size := r.scheme.recordSize
	n := int(min(c.points, uint64(blockBytes/size)))
	c.block = slices.Grow(c.block[:0], n*size)[:n*size]
	records := c.block
	if c.decoder == nil {
		if err := c.open(r); err != nil {
			return err
		}
		records = records[copy(records, c.last):]
	}
	last := c.last
	for record := range slices.Chunk(records, size) {
		copy(record, last)
		c.decoder.decode(record)
		last = record
	}
	copy(c.last, last)
	c.points -= uint64(n)
	c.unread = true
	for _, stream := range c.decoder.coders() {
		if stream.overran() || c.points == 0 && !stream.atEnd() {
			return c.damaged(errors.New("its points do not end where its bytes do"))
		}
	}
	if c.points == 0 {
		c.decoder, c.last = nil, nil
	}
	return nil
}

func (c *chunkReader) open(r *Reader) (err error) {
	bytes := make([]byte, c.end-c.start)
	if _, err := r.file.ReadAt(bytes, c.start); err != nil {
		return decode.Truncated(err, "its points")
	}
	first, rest := bytes[:r.scheme.recordSize], bytes[r.scheme.recordSize:]
	c.last = first
	if r.scheme.layout == sequential {
		c.decoder = newSequentialChunk(r.scheme, first, rest)
		return nil
	}
	c.decoder, err = newLayeredChunk(r.scheme, first, rest, c.points, r.Wanted)
	if err != nil {
		return c.damaged(err)
	}
	return nil
}

func (c *chunkReader) damaged(how error) error {
	return decode.Invalid("it is damaged in the LAZ chunk at byte %d: %v", c.start, how)
}
