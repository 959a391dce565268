package tree

import (
	"context"
	"math/bits"
	"runtime"
	"slices"
	"sync"
	"unsafe"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
)

// span is the positions from one up to, but not including, another.
type span struct{ from, to int }

func (s span) size() int { return s.to - s.from }

// part is a span whose items are being arranged. A cut moves each value only once, which leaves
// the items in one of four layouts until [builder.settle] restores the usual one.
type part struct {
	span
	// shifted tells that each column's values are in the column before it, and those of the first in the spare one.
	shifted bool
	// reversed tells that the items are in the opposite of the order given.
	reversed bool
}

// slot returns a span of a column, where column -1 is the spare one.
func (b *builder) slot(s span, column int) []float64 {
	if column < 0 {
		return b.spare[s.from:s.to]
	}
	return b.columns[column*b.stride:][s.from:s.to]
}

// values returns a part's values of a column, wherever they are.
func (b *builder) values(p part, column int) []float64 {
	if p.shifted {
		column--
	}
	return b.slot(p.span, column)
}

// vacant returns the slot that holds none of a part's values.
func (b *builder) vacant(p part) []float64 {
	if p.shifted {
		return b.slot(p.span, b.columnCount()-1)
	}
	return b.slot(p.span, -1)
}

// settle puts a part's values in their own columns, in the order given.
func (b *builder) settle(p part) part {
	for column := b.columnCount() - 1; column >= 0; column-- {
		if p.shifted {
			copy(b.slot(p.span, column), b.slot(p.span, column-1))
		}
		if p.reversed {
			slices.Reverse(b.slot(p.span, column))
		}
	}
	if p.reversed {
		slices.Reverse(b.order[p.from:p.to])
	}
	return part{span: p.span}
}

// finishedSize returns the size up to which one core splits a part all the way. Going depth first keeps the
// items in the caches, whereas each round reads them all from memory. The tree is the same either way.
func (b *builder) finishedSize() int {
	const (
		tasksPerCore = 8       // These are enough to keep the cores evenly busy.
		largest      = 1 << 20 // A task cannot be cancelled.
	)
	return min(max(b.size/(tasksPerCore*runtime.GOMAXPROCS(0)), taskSize), largest)
}

// arrange splits the large parts a round at a time, and finishes each small one on one core.
func (b *builder) arrange(ctx context.Context) error {
	if b.size <= LeafSize {
		return nil
	}
	b.reserveSpare()
	whole := part{span: span{0, b.size}}
	if b.size <= taskSize {
		b.newSplitter().splitIntoLeaves(whole)
		return nil
	}
	splitters := sync.Pool{New: func() any { return b.newSplitter() }}
	finished := b.finishedSize()
	for parts := []part{whole}; len(parts) > 0; {
		halves := make([]part, 2*len(parts))
		err := parallel.Spans(ctx, len(parts), 1, func(i, _ int) error {
			task := splitters.Get().(*splitter)
			defer splitters.Put(task)
			if parts[i].size() > finished {
				halves[2*i], halves[2*i+1] = task.split(parts[i])
			} else {
				task.splitIntoLeaves(parts[i])
			}
			return nil
		})
		if err != nil {
			return err
		}
		parts = slices.DeleteFunc(halves, func(p part) bool { return p.size() == 0 })
	}
	return nil
}

// splitter is one task's share of a builder.
type splitter struct {
	*builder
	marker kernel.Marker
}

func (b *builder) newSplitter() *splitter {
	return &splitter{b, kernel.Marker{Selector: kernel.Selector{ISA: b.isa}}}
}

func (b *splitter) splitIntoLeaves(p part) {
	if p.size() <= LeafSize {
		b.settle(p)
		return
	}
	left, right := b.split(p)
	b.splitIntoLeaves(left)
	b.splitIntoLeaves(right)
}

// split leaves on the left the largest power of two that is less than the part's size.
func (b *splitter) split(p part) (left, right part) {
	return b.splitAt(p, 1<<(bits.Len(uint(p.size()-1))-1))
}

// splitAt cuts a part across its widest column. Of items that are equal there, those given first go left.
func (b *splitter) splitAt(p part, leftSize int) (left, right part) {
	moved := false
	if keys := b.widestColumn(p); keys.Lo == keys.Hi {
		p = b.settle(p)
	} else if marks := b.marker.MarkLeast(&keys, leftSize, p.reversed, b.vacant(p)); !marks.Leads(leftSize) {
		b.separate(p, marks)
		moved = true
	}
	middle, shifted := p.from+leftSize, p.shifted != moved
	return part{span{p.from, middle}, shifted, p.reversed}, part{span{middle, p.to}, shifted, p.reversed != moved}
}

// poolOf returns a part's values of a column, ready to select from.
func (b *splitter) poolOf(p part, column int) kernel.Pool {
	keys := kernel.AsKeys(b.values(p, column))
	lo, hi := b.isa.KeyRange(keys)
	return kernel.Pool{Keys: keys, Total: float64(len(keys)), Lo: lo, Hi: hi}
}

// widestColumn returns the values to cut a part by.
func (b *splitter) widestColumn(p part) kernel.Pool {
	widest, least, most := 0, 0.0, 0.0
	for axis := range b.metric.Axes {
		if lo, hi := b.isa.Extent(b.values(p, axis)); hi-lo > most-least {
			widest, least, most = axis, lo, hi
		}
	}
	keys := kernel.Pool{Keys: kernel.AsKeys(b.values(p, widest)), Total: float64(p.size()), Lo: metric.Key(least), Hi: metric.Key(most)}
	if b.shape == metric.Points {
		return keys
	}
	// The last column grows with a ball's radius. It is cut only where most leaves would
	// otherwise hold a ball wider than the part: a few giants merely widen the boxes above them.
	sizes, width := b.poolOf(p, b.columnCount()-1), keys.Hi-keys.Lo
	if sizes.Hi-sizes.Lo <= width {
		return keys
	}
	largestOfALeaf, _ := b.marker.SelectAmongMany(&sizes, float64(p.size()-p.size()/LeafSize))
	if largestOfALeaf-sizes.Lo <= width {
		return keys
	}
	return sizes
}

// separate moves a part's marked items to its left, and the others to its right in reverse order.
// Each column moves into the slot that the last one left, so a shifted part becomes unshifted, and the reverse.
func (b *splitter) separate(p part, marks kernel.Marks) {
	vacant, order := b.vacant(p), b.order[p.from:p.to]
	movedOrder := unsafe.Slice((*int32)(unsafe.Pointer(&vacant[0])), len(order))
	kernel.Separate(b.isa, marks, order, movedOrder)
	copy(order, movedOrder)
	for i := range b.columnCount() {
		column := i
		if p.shifted {
			column = b.columnCount() - 1 - i
		}
		values := b.values(p, column)
		kernel.Separate(b.isa, marks, values, vacant)
		vacant = values
	}
}
