package tree

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// taskSize is the number of items that one core takes at a time: their columns fit its cache.
const taskSize = 1 << 14

// Ownership says whether a build may overwrite the data's coordinates, which saves it memory.
type Ownership bool

// The ownerships.
const (
	Borrowed Ownership = false
	Owned    Ownership = true
)

// Build copies a checked data set into a tree. The tree depends on the data
// alone, not on the unit or the number of cores.
func Build(ctx context.Context, data sdk.Dataset, ownership Ownership, unit kernel.ISA) (*Tree, error) {
	b, err := newBuilder(ctx, data, ownership, unit)
	if err != nil {
		return nil, err
	}
	t := b.Tree
	if err := b.arrange(ctx); err != nil {
		return nil, err
	}
	t.rows = bulk.Make[int32](t.size)
	for position, index := range b.order {
		t.rows[position] = int32(index)
	}
	if t.given = t.columns; t.metric.Embeds() {
		t.given = b.gather(data.Points.Coords, t.metric.Dim)
	}
	if t.shape == kernel.Balls {
		t.radii = t.column(t.dim)
	} else {
		t.radii = b.gather(data.Radii, 1)
	}
	weights := b.gather(data.Weights, 1)
	if data.Rows != nil {
		for position, index := range t.rows {
			t.rows[position] = int32(data.Rows[index])
		}
	}
	return t, t.summarize(ctx, weights)
}

func newBuilder(ctx context.Context, data sdk.Dataset, ownership Ownership, unit kernel.ISA) (*builder, error) {
	m, err := metric.Of(data.Metric, data.Points.Dim)
	if err != nil {
		return nil, err
	}
	t := newTree(m, shapeOf(m, data.Radii), data.Points.Len(), unit)
	t.columns = bulk.Make[float64](t.axes() * t.stride)
	b := &builder{Tree: t}
	if err := b.fill(ctx, data.Points, data.Radii); err != nil {
		return nil, err
	}
	scratch := data.Points.Coords
	if need := t.size + spareAt(t.size) + kernel.Slack; ownership == Borrowed || m.Embeds() || len(scratch) < need {
		scratch = bulk.Make[float64](need)
	}
	b.order, b.spare = scratch[:t.size], scratch[t.size:]
	for i := range b.order {
		b.order[i] = float64(i)
	}
	return b, nil
}

// shapeOf takes balls of radius 0 for points, so that they give the same answers to the bit.
func shapeOf(m *metric.Metric, radii []float64) kernel.Shape {
	switch {
	case !slices.ContainsFunc(radii, func(r float64) bool { return r != 0 }):
		return kernel.Points
	case m.Embeds():
		return kernel.Caps
	}
	return kernel.Balls
}

func newTree(m *metric.Metric, shape kernel.Shape, size int, unit kernel.ISA) *Tree {
	t := &Tree{unit: unit, metric: m, shape: shape, dim: m.Axes, size: size}
	// An odd number of cache lines keeps the columns out of each other's cache sets.
	t.stride = t.leafCount()*leafSize + kernel.Slack + kernel.Lanes
	t.moments = sync.OnceValue(t.sumMoments)
	t.byRow = sync.OnceValue(t.sortByRow)
	return t
}

func (t *Tree) padding(axis int) float64 {
	if axis < t.dim {
		return math.Inf(1)
	}
	return t.shape.Padding(axis - t.dim)
}

func (t *Tree) leafCount() int { return (t.size + leafSize - 1) / leafSize }

func (t *Tree) column(axis int) []float64 { return t.columns[axis*t.stride : (axis+1)*t.stride] }

type builder struct {
	*Tree
	// order holds each position's index in the data, as a float so that it moves like a column.
	order []float64
	// spare is scratch space, of which a task uses its own part.
	spare []float64
}

// spareAt returns where the scratch space of a task starts. The task needs half
// its length, and the sixty-fourth keeps the kernels' slack off the next task's part.
func spareAt(position int) int { return position/2 + position/64 }

type span struct{ from, to int }

func (b *builder) fill(ctx context.Context, points sdk.Points, radii []float64) error {
	for axis := range b.axes() {
		padding := b.column(axis)[b.size:]
		for i := range padding {
			padding[i] = b.padding(axis)
		}
	}
	return parallel.Spans(ctx, b.size, max(taskSize/b.dim, leafSize), func(from, to int) error {
		// Adding 0 turns -0 into 0, on whose order the units disagree.
		for i := from; b.shape == kernel.Balls && i < to; i++ {
			b.columns[b.dim*b.stride+i] = radii[i] + 0
		}
		for i := from; b.shape == kernel.Caps && i < to; i++ {
			sin, cos := 1.0, 0.0
			if angle := radii[i] / b.metric.Scale(); angle < math.Pi {
				sin, cos = stablemath.Sincos(angle / 2)
			}
			b.columns[b.dim*b.stride+i], b.columns[(b.dim+1)*b.stride+i] = cos, sin+0
		}
		if b.metric.Embeds() {
			var embedded [3]float64
			for i := from; i < to; i++ {
				b.metric.Embed(embedded[:], points.At(i))
				for axis, x := range embedded {
					b.columns[axis*b.stride+i] = x + 0
				}
			}
			return nil
		}
		for axis := range b.dim {
			column, source := b.column(axis)[from:to], points.Coords[from*b.dim+axis:]
			for i := range column {
				column[i] = source[i*b.dim] + 0
			}
		}
		return nil
	})
}

// gather returns values, which has so many for each item, as columns in the order of positions, padded with 0.
func (b *builder) gather(values []float64, each int) []float64 {
	if values == nil {
		return nil
	}
	columns := bulk.Make[float64](each * b.stride)
	for i := range each {
		for position, index := range b.order {
			columns[i*b.stride+position] = values[int(index)*each+i] + 0
		}
	}
	return columns
}

// arrange splits the large spans a round at a time, and finishes each small one on one core.
func (b *builder) arrange(ctx context.Context) error {
	selectors := sync.Pool{New: func() any { return &kernel.Selector{ISA: b.unit} }}
	for spans := []span{{0, b.size}}; len(spans) > 0; {
		halves := make([]span, 2*len(spans))
		err := parallel.Spans(ctx, len(spans), 1, func(i, _ int) error {
			selector := selectors.Get().(*kernel.Selector)
			defer selectors.Put(selector)
			if s := spans[i]; s.to-s.from > taskSize {
				halves[2*i], halves[2*i+1] = b.split(s, selector, b.spare[spareAt(s.from):])
			} else {
				b.finish(s, selector, b.spare[spareAt(s.from):])
			}
			return nil
		})
		if err != nil {
			return err
		}
		spans = slices.DeleteFunc(halves, func(s span) bool { return s.from == s.to })
	}
	return nil
}

func (b *builder) finish(s span, selector *kernel.Selector, spare []float64) {
	if s.to-s.from > leafSize {
		left, right := b.split(s, selector, spare)
		b.finish(left, selector, spare)
		b.finish(right, selector, spare)
	}
}

// split cuts a span across its widest axis, leaving a power of two of leaves on
// the left. It is stable, so equal items stay in order of row.
func (b *builder) split(s span, selector *kernel.Selector, spare []float64) (left, right span) {
	return b.splitAt(s, 1<<(bits.Len(uint(s.to-s.from-1))-1), selector, spare)
}

func (b *builder) splitAt(s span, leftSize int, selector *kernel.Selector, spare []float64) (left, right span) {
	left, right = span{s.from, s.from + leftSize}, span{s.from + leftSize, s.to}

	widest, pool := 0, kernel.Pool{Total: float64(s.to - s.from)}
	for axis := range b.dim {
		keys := b.column(axis)[s.from:s.to]
		if lo, hi := b.unit.Extent(keys); hi-lo > pool.Hi-pool.Lo {
			widest, pool.Keys, pool.Lo, pool.Hi = axis, keys, lo, hi
		}
	}
	if b.shape != kernel.Points {
		// Cut by size only where most leaves would otherwise hold a ball wider than the span.
		// A few giants merely widen the boxes above them.
		sizes := kernel.Pool{Keys: b.column(b.axes() - 1)[s.from:s.to], Total: pool.Total}
		if sizes.Lo, sizes.Hi = b.unit.Extent(sizes.Keys); sizes.Hi-sizes.Lo > pool.Hi-pool.Lo {
			if large, _ := selector.Select(&sizes, float64(len(sizes.Keys)-len(sizes.Keys)/leafSize)); large-sizes.Lo > pool.Hi-pool.Lo {
				widest, pool = b.axes()-1, sizes
			}
		}
	}
	if pool.Keys == nil {
		return left, right
	}
	keys := pool.Keys
	pivot, atMost := selector.Select(&pool, float64(leftSize))

	// Keys equal to the pivot go left up to index cut, and right from there on.
	cut := len(keys)
	for surplus := atMost - leftSize; surplus > 0; {
		if cut--; keys[cut] == pivot {
			surplus--
		}
	}
	abovePivot := math.Nextafter(pivot, math.Inf(1))
	move := func(values []float64) {
		n := b.unit.Partition(keys[:cut], values[:cut], abovePivot, values, spare)
		if cut < len(keys) {
			b.unit.Partition(keys[cut:], values[cut:], pivot, values[n:], spare[cut-n:])
		}
		copy(values[leftSize:], spare)
	}
	move(b.order[s.from:s.to])
	for axis := range b.axes() {
		if axis != widest {
			move(b.column(axis)[s.from:s.to])
		}
	}
	move(keys)
	return left, right
}
