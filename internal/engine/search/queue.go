package search

import "github.com/geohost/geohost/internal/engine/tree"

// queued is an item or a subtree, packed so that such numbers order by lowest row. The high half is that
// row. The low half is an item's position, or else subtreeFlag, a level and a subtree's number.
type queued uint64

const (
	subtreeFlag = 1 << 31
	// idBits holds the number of a leaf, among those of 2^31 items.
	idBits = 26
)

func queuedItem(row, position int32) queued { return queued(row)<<32 | queued(position) }

func queuedSubtree(row int32, s tree.Subtree) queued {
	return queued(row)<<32 | subtreeFlag | queued(s.Level)<<idBits | queued(s.ID)
}

func (e queued) isItem() bool { return e&subtreeFlag == 0 }

func (e queued) position() int32 { return int32(e) }

func (e queued) subtree() tree.Subtree {
	return tree.Subtree{Level: int(e % subtreeFlag >> idBits), ID: int32(e % (1 << idBits))}
}

// rowQueue is a binary heap with the lowest row first. container/heap would allocate for each entry.
type rowQueue []queued

func (q *rowQueue) push(e queued) {
	*q = append(*q, e)
	q.lift(len(*q)-1, e)
}

// lift puts an entry at an index, or as far above it as the order needs.
func (q *rowQueue) lift(at int, e queued) {
	heap := *q
	for ; at > 0 && e < heap[(at-1)/2]; at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at] = e
}

// pop moves the gap that the first entry leaves down to the bottom, which needs no branch on the entries, and fills it with the last.
func (q *rowQueue) pop() queued {
	heap := *q
	first, last := heap[0], len(heap)-1
	at := 0
	for child := 1; child < last; child = 2*at + 1 {
		// Entries are under 2^63, so the subtraction borrows just if the right child is the lower.
		child += int((heap[child+1] - heap[child]) >> 63)
		heap[at], at = heap[child], child
	}
	if at < last {
		q.lift(at, heap[last])
	}
	*q = heap[:last]
	return first
}
