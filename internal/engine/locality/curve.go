package locality

import (
	"context"
	"math/bits"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

const (
	// curveTask is the number of points that one core takes at a time.
	curveTask = 1 << 14
	// maxDigitBits keeps the places that one pass of the sort writes to in cache.
	maxDigitBits = 10
	// looseCell is the most points that are left unsorted within a cell.
	looseCell = 6
)

// entry is a point's code in the high half, and its index in the low.
type entry = int64

func indexOf(e entry) int { return int(uint32(e)) }

// AlongCurve returns the indices of points in 2-D or 3-D in the order of a Hilbert curve, so that any few consecutive
// ones fill a compact region. The order of [Sorter.Sort] takes shorter steps, but along thin strips.
// Points that crowd into one of the finest cells get a curve of their own, so the order adapts to outliers.
func AlongCurve(ctx context.Context, points sdk.Points) ([]int32, error) {
	n := points.Len()
	all := curveSpan{points, bulk.Uninitialized[entry](n), bulk.Uninitialized[entry](n), bulk.Uninitialized[int32](n)}
	boxes := make([]box, (n+curveTask-1)/curveTask)
	err := parallel.Spans(ctx, n, curveTask, func(from, to int) error {
		for i := from; i < to; i++ {
			all.entries[i], all.order[i] = entry(i), int32(i)
		}
		boxes[from/curveTask] = boxOf(points, all.entries[from:to])
		return nil
	})
	if err != nil || n <= looseCell {
		return all.order, err
	}
	for _, other := range boxes[1:] {
		boxes[0].include(other)
	}
	err = parallel.Spans(ctx, n, curveTask, func(from, to int) error {
		boxes[0].encode(points, all.entries[from:to])
		return nil
	})
	if err != nil {
		return nil, err
	}
	starts := all.deal(new(cellStarts), codeBits)
	cells := len(starts) - 1
	return all.order, parallel.Spans(ctx, cells, max(cells*curveTask/n, 1), func(from, to int) error {
		new(curveSorter).sortCells(all, starts[from:to+1], 1)
		return nil
	})
}

// curveSpan is some points that are being sorted by radix, from the highest bits of their codes down.
type curveSpan struct {
	points         sdk.Points
	entries, spare []entry
	// order holds the points' indices, in the order that has been reached.
	order []int32
}

// cellStarts has room for the counters of one pass.
type cellStarts [1<<maxDigitBits + 2]int32

// deal moves the entries to the spare space, in order of the first few of the low bits that are left to sort by.
// It returns where each cell starts and the last one ends.
func (s curveSpan) deal(room *cellStarts, left int) (starts []int32) {
	digitBits := min(bits.Len(uint(len(s.entries)))-1, maxDigitBits, left)
	shift, mask := uint(32+left-digitBits)%64, entry(1)<<digitBits-1
	starts = room[:mask+3]
	clear(starts)
	for _, e := range s.entries {
		starts[e>>shift&mask+2]++
	}
	sum := int32(0)
	for i, count := range starts {
		sum += count
		starts[i] = sum
	}
	for _, e := range s.entries {
		next := &starts[e>>shift&mask+1]
		s.spare[*next] = e
		*next++
	}
	for i, e := range s.spare {
		s.order[i] = int32(e)
	}
	return starts[:mask+2]
}

// curveSorter owns the counters of one goroutine: a set for each pass that is under way.
type curveSorter struct{ idle []*cellStarts }

// sortCells sorts each crowded cell of a span that has just been dealt. depth counts the curves that it has been given.
func (c *curveSorter) sortCells(s curveSpan, starts []int32, depth int) {
	for i, to := range starts[1:] {
		if from := starts[i]; to-from > looseCell {
			c.sort(curveSpan{s.points, s.spare[from:to], s.entries[from:to], s.order[from:to]}, depth)
		}
	}
}

func (c *curveSorter) sort(s curveSpan, depth int) {
	differing := entry(0)
	for _, e := range s.entries {
		differing |= e ^ s.entries[0]
	}
	left := bits.Len64(uint64(differing >> 32))
	if left == 0 {
		if b := boxOf(s.points, s.entries); depth == maxDepth || !b.encode(s.points, s.entries) {
			return
		}
		left, depth = codeBits, depth+1
	}
	if len(c.idle) == 0 {
		c.idle = append(c.idle, new(cellStarts))
	}
	room := c.idle[len(c.idle)-1]
	c.idle = c.idle[:len(c.idle)-1]
	c.sortCells(s, s.deal(room, left), depth)
	c.idle = append(c.idle, room)
}
