package tree

import (
	"context"
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
)

// span is the positions from one up to, but not including, another.
type span struct{ from, to int }

func (s span) size() int { return s.to - s.from }

// finishedSize returns the size up to which one core splits a span all the way. Going depth first keeps the
// items in the caches, whereas each round reads them all from memory. The tree is the same either way.
func (b *builder) finishedSize() int {
	const (
		tasksPerCore = 16      // These are enough to keep the cores evenly busy.
		largest      = 1 << 20 // A task cannot be cancelled.
	)
	return min(max(b.size/(tasksPerCore*runtime.GOMAXPROCS(0)), taskSize), largest)
}

// arrange splits the large spans a round at a time, and finishes each small one on one core.
func (b *builder) arrange(ctx context.Context) error {
	selectors := sync.Pool{New: func() any { return &kernel.Selector{ISA: b.isa} }}
	finished := b.finishedSize()
	for spans := []span{{0, b.size}}; len(spans) > 0; {
		halves := make([]span, 2*len(spans))
		err := parallel.Spans(ctx, len(spans), 1, func(i, _ int) error {
			selector := selectors.Get().(*kernel.Selector)
			defer selectors.Put(selector)
			task := splitter{b, selector, b.scratch[scratchAt(spans[i].from):]}
			if spans[i].size() > finished {
				halves[2*i], halves[2*i+1] = task.split(spans[i])
			} else {
				task.splitIntoLeaves(spans[i])
			}
			return nil
		})
		if err != nil {
			return err
		}
		spans = slices.DeleteFunc(halves, func(s span) bool { return s.size() == 0 })
	}
	return nil
}

// splitter is one task's share of a builder.
type splitter struct {
	*builder
	selector *kernel.Selector
	// overflow holds the right side of a column while it is being split.
	overflow []float64
}

func (b *splitter) splitIntoLeaves(s span) {
	if s.size() > LeafSize {
		left, right := b.split(s)
		b.splitIntoLeaves(left)
		b.splitIntoLeaves(right)
	}
}

// split leaves on the left the largest power of two that is less than the span's size.
func (b *splitter) split(s span) (left, right span) {
	return b.splitAt(s, 1<<(bits.Len(uint(s.size()-1))-1))
}

// splitAt cuts a span across its widest column. The left side must be the larger, so
// that the right fits the scratch space. It is stable: equal items stay in order of row.
func (b *splitter) splitAt(s span, leftSize int) (left, right span) {
	column, values := b.widestColumn(s)
	if values.Lo < values.Hi {
		pivot, atMost := b.selector.SelectAmongMany(&values, float64(leftSize))
		b.partition(s, column, float64(pivot), leftSize, atMost-leftSize)
	}
	return span{s.from, s.from + leftSize}, span{s.from + leftSize, s.to}
}

// valuesOf returns a span of a column, ready to select from.
func (b *splitter) valuesOf(s span, column int) kernel.Pool {
	keys := kernel.AsKeys(b.column(column)[s.from:s.to])
	lo, hi := b.isa.KeyRange(keys)
	return kernel.Pool{Keys: keys, Total: float64(len(keys)), Lo: lo, Hi: hi}
}

// widestColumn returns the column to cut a span by, and its values there.
func (b *splitter) widestColumn(s span) (widest int, values kernel.Pool) {
	for axis := range b.metric.Axes {
		if other := b.valuesOf(s, axis); other.Hi-other.Lo > values.Hi-values.Lo {
			widest, values = axis, other
		}
	}
	if b.shape == metric.Points {
		return widest, values
	}
	// The last column grows with a ball's radius. It is cut only where most leaves would
	// otherwise hold a ball wider than the span: a few giants merely widen the boxes above them.
	last, width := b.columnCount()-1, values.Hi-values.Lo
	sizes := b.valuesOf(s, last)
	if sizes.Hi-sizes.Lo <= width {
		return widest, values
	}
	largestOfALeaf, _ := b.selector.SelectAmongMany(&sizes, float64(s.size()-s.size()/LeafSize))
	if largestOfALeaf-sizes.Lo <= width {
		return widest, values
	}
	return last, sizes
}

// partition moves leftSize items of a span to its left, in every column: those whose value in
// one column is under the pivot, and all but the last surplus of those that equal it.
func (b *splitter) partition(s span, by int, pivot float64, leftSize, surplus int) {
	keys := b.column(by)[s.from:s.to]
	// Keys equal to the pivot go left up to this index, and right from there on.
	boundary := len(keys)
	for surplus > 0 {
		boundary--
		if keys[boundary] == pivot {
			surplus--
		}
	}
	abovePivot := math.Nextafter(pivot, math.Inf(1))
	move := func(values []float64) {
		n := b.isa.Partition(keys[:boundary], values[:boundary], abovePivot, values, b.overflow)
		if boundary < len(keys) {
			b.isa.Partition(keys[boundary:], values[boundary:], pivot, values[n:], b.overflow[boundary-n:])
		}
		copy(values[leftSize:], b.overflow)
	}
	move(b.order[s.from:s.to])
	for column := range b.columnCount() {
		if column != by {
			move(b.column(column)[s.from:s.to])
		}
	}
	// The keys move last, as every other move reads them.
	move(keys)
}
