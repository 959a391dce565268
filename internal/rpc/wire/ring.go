package wire

import (
	"bufio"
	"io"
	"slices"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
)

const (
	// A ring has ringSlots slots of slotBytes. They are few enough to stay in the cache that the cores share.
	ringSlots, slotBytes = 8, 512 << 10
	// A column of fewer than ringCells cells is quicker on the stream.
	ringCells = 1 << 12
	// SharedBytes is the size of the memory that the ends of a pipe may share: the client's ring, and then the server's.
	SharedBytes = 2 * ringSlots * slotBytes
)

// Shared is what the two ends of a [Pipe] need to pass large columns through memory, which costs the system no copy,
// and does not depend on how large it lets a socket's buffer be.
//
// Each end fills the slots of its own ring in turn. An unmasked column of at least 4,096 numbers starts a slot, and takes as
// many as it needs. In place of the column's cells, the pipe's stream has one byte for each slot, sent once that is filled.
// The other end sends one byte on Receipts when it has finished with a slot, which may then be filled again.
type Shared struct {
	// Memory has [SharedBytes] bytes.
	Memory []byte
	// Receipts is a stream of its own, so that a sender can wait on it while another goroutine reads the pipe.
	Receipts io.ReadWriter
}

// fitsRing reports whether a column goes through a ring, where there is one.
func fitsRing(c *pb.Column) bool {
	return c.Count >= ringCells && !c.Masked && (c.Type == pb.Column_FLOAT64 || c.Type == pb.Column_INT64)
}

// ring is the slots of one direction.
type ring struct {
	memory   []byte
	receipts io.ReadWriter
	next     int
}

func (r *ring) nextSlot() []byte {
	slot := r.memory[r.next*slotBytes:][:slotBytes]
	r.next = (r.next + 1) % ringSlots
	return slot
}

// ringWriter is the end of a ring that fills it.
type ringWriter struct {
	ring
	// lent is how many slots have been filled and have no receipt yet.
	lent int
}

// writeColumn passes on a column's cells, and tells of each slot on stream.
func (w *ringWriter) writeColumn(stream *bufio.Writer, cells []byte) error {
	for part := range slices.Chunk(cells, slotBytes) {
		if w.lent == ringSlots || len(cells) > slotBytes {
			// The reader must hear of the earlier slots, to free them or to work on a long column meanwhile.
			if err := stream.Flush(); err != nil {
				return err
			}
		}
		if w.lent == ringSlots {
			var receipts [ringSlots]byte
			n, err := io.ReadAtLeast(w.receipts, receipts[:], 1)
			if err != nil {
				return err
			}
			w.lent -= n
		}
		copy(w.nextSlot(), part)
		w.lent++
		if err := stream.WriteByte(0); err != nil {
			return err
		}
	}
	return nil
}

// ringReader is the end of a ring that empties it. It reads the cells of one column at a time.
type ringReader struct {
	ring
	pipeReader
	// unread is what is left of the current slot, and due is how many of the column's bytes are in later slots.
	unread []byte
	due    int64
}

// column starts on a column, whose cells the caller must read to their end.
func (r *ringReader) column(c *pb.Column) cellReader {
	const cellBytes = 8
	r.due = cellBytes * c.Count
	return r
}

func (r *ringReader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		if _, err := r.ReadByte(); err != nil {
			return 0, err
		}
		r.unread = r.nextSlot()[:min(r.due, slotBytes)]
		r.due -= int64(len(r.unread))
	}
	n := copy(p, r.unread)
	if r.unread = r.unread[n:]; len(r.unread) > 0 {
		return n, nil
	}
	_, err := r.receipts.Write([]byte{0})
	return n, err
}
