package tree

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// taskSize is the number of items that one core takes at a time: their columns fit its cache.
const taskSize = 1 << 14

// Ownership says whether a build may overwrite and release the items' coordinates, which saves it memory.
type Ownership bool

// The ownerships.
const (
	Borrowed Ownership = false
	Owned    Ownership = true
)

// Build copies checked items into a tree, which depends on them alone and not on the processor or its cores.
//
// Under a flat metric a radius may be negative. The item's distance is then that to its centre
// plus the radius's size, and every search still holds. Such a tree cannot be saved and loaded.
func Build(ctx context.Context, m *metric.Metric, items sdk.Items, ownership Ownership) (*Tree, error) {
	b, err := newBuilder(ctx, m, items, ownership)
	if err != nil {
		return nil, err
	}
	if err := b.arrange(ctx); err != nil {
		return nil, err
	}
	bulk.Release(b.spare)
	t := b.Tree
	t.separated = true
	t.given = t.columns
	if t.keepsCopy() {
		t.given = b.gather(items.Points.Coords, m.Dim)
	}
	if t.shape == metric.Balls {
		t.radii = t.column(m.Axes)
	} else {
		t.radii = b.gather(items.Radii, 1)
	}
	weights := b.gather(items.Weights, 1)
	t.rows, t.rowSpan = b.order, int64(t.size)
	if items.Rows != nil {
		for position, index := range t.rows {
			t.rows[position] = int32(items.Rows[index])
		}
		t.rowSpan = spanOf(t.rows)
	}
	if ownership == Owned {
		bulk.Release(items.Points.Coords)
	}
	return t, t.summarize(ctx, weights)
}

// builder is a tree whose items are being put in order.
type builder struct {
	*Tree
	// order holds each position's index among the items.
	order []int32
	// spare is one more column, which gives the others somewhere to move to. It is nil until there is a use for it.
	spare []float64
}

func newBuilder(ctx context.Context, m *metric.Metric, items sdk.Items, ownership Ownership) (*builder, error) {
	isa, err := kernel.Choose()
	if err != nil {
		return nil, err
	}
	// Balls of radius 0 are taken for points, so that they give the same answers to the bit.
	shape := metric.Points
	if slices.ContainsFunc(items.Radii, func(radius float64) bool { return radius != 0 }) {
		shape = m.BallShape()
	}
	b := &builder{Tree: newTree(m, shape, items.Points.Len(), isa)}
	space, need := items.Points.Coords, b.spareSize()
	// The first coordinates stay in memory, as their space is about to be used again. Embedded ones may all be gathered again.
	retained := len(space)
	if ownership == Owned && !m.Embeds() {
		retained = need
	}
	if err := b.fill(ctx, items, retained); err != nil {
		return nil, err
	}
	if m.Periods != nil {
		if err := b.wrap(ctx); err != nil {
			return nil, err
		}
	}
	// Coordinates that have been copied, and will not be gathered again, are free for other use.
	if ownership == Owned && !b.keepsCopy() && len(space) >= need {
		b.spare = space[:need]
		bulk.Release(space[need:])
	}
	return b, nil
}

func (b *builder) spareSize() int { return b.size + kernel.Slack }

// reserveSpare makes the spare column, unless the items' own memory serves as one.
func (b *builder) reserveSpare() {
	if b.spare == nil {
		b.spare = bulk.Uninitialized[float64](b.spareSize())
	}
}

// positiveZero turns -0 into 0, as the instruction sets disagree on which is the smaller.
func positiveZero(x float64) float64 { return x + 0 }

// fill makes the columns and the order, with the items in the order given. It releases all but so many of their coordinates as it goes.
func (b *builder) fill(ctx context.Context, items sdk.Items, retained int) error {
	b.columns = bulk.Uninitialized[float64](b.columnCount() * b.stride)
	b.order = bulk.Uninitialized[int32](b.size)
	for column := range b.columnCount() {
		rest, padding := b.column(column)[b.size:], b.padding(column)
		for i := range rest {
			rest[i] = padding
		}
	}
	dim := items.Points.Dim
	step := 2 * bulk.MoveBytes / (dim * bulk.SizeOf[float64]())
	for from := 0; from < b.size; from += step {
		to := min(from+step, b.size)
		if err := b.fillSpan(ctx, items, span{from, to}); err != nil {
			return err
		}
		// The last step is named again for the sake of the page that the two share.
		if first := max(retained, (from-step)*dim); first < to*dim {
			bulk.Release(items.Points.Coords[first : to*dim])
		}
	}
	return nil
}

func (b *builder) fillSpan(ctx context.Context, items sdk.Items, s span) error {
	return parallel.Spans(ctx, s.size(), max(taskSize/b.metric.Axes, LeafSize), func(from, to int) error {
		from, to = s.from+from, s.from+to
		order := b.order[from:to]
		for i := range order {
			order[i] = int32(from + i)
		}
		if b.metric.Flat {
			b.copyPoints(items.Points, from, to)
		} else {
			b.embedPoints(items.Points, from, to)
		}
		if b.shape != metric.Points {
			b.embedRadii(items.Radii, from, to)
		}
		return nil
	})
}

// wrap embeds the copied coordinates in a periodic box, and notes how to restore them.
func (b *builder) wrap(ctx context.Context) error {
	lo, hi := make([]float64, b.metric.Dim), make([]float64, b.metric.Dim)
	err := parallel.Spans(ctx, b.metric.Dim, 1, func(axis, _ int) error {
		coords := b.column(axis)[:b.size]
		lo[axis], hi[axis] = b.isa.Extent(coords)
		b.metric.WrapColumn(axis, coords)
		return nil
	})
	b.shifts = b.metric.Shifts(lo, hi)
	return err
}

func (b *builder) copyPoints(points sdk.Points, from, to int) {
	dim := points.Dim
	axis := 0
	// Taking three axes at a time reads a scan just once.
	for ; axis+3 <= dim; axis += 3 {
		copyThreeAxes(points.Coords[from*dim+axis:], dim, b.column(axis)[from:to], b.column(axis + 1)[from:to], b.column(axis + 2)[from:to])
	}
	for ; axis < dim; axis++ {
		copyAxis(points.Coords[from*dim+axis:], dim, b.column(axis)[from:to])
	}
}

func copyAxis(coords []float64, dim int, column []float64) {
	for i := range column {
		column[i] = positiveZero(coords[i*dim])
	}
}

func copyThreeAxes(coords []float64, dim int, xs, ys, zs []float64) {
	ys, zs = ys[:len(xs)], zs[:len(xs)]
	for i := range xs {
		point := coords[i*dim : i*dim+3]
		xs[i], ys[i], zs[i] = positiveZero(point[0]), positiveZero(point[1]), positiveZero(point[2])
	}
}

func (b *builder) embedPoints(points sdk.Points, from, to int) {
	embedded := make([]float64, b.metric.Axes)
	for i := from; i < to; i++ {
		b.metric.Embed(embedded, points.At(i))
		for axis, x := range embedded {
			b.columns[axis*b.stride+i] = positiveZero(x)
		}
	}
}

func (b *builder) embedRadii(radii []float64, from, to int) {
	added := b.columns[b.metric.Axes*b.stride:]
	for i := from; i < to; i++ {
		embedded := b.metric.EmbedRadius(radii[i])
		for column, x := range embedded[:b.shape] {
			added[column*b.stride+i] = positiveZero(x)
		}
	}
}

// gather returns values, which has so many for each item, as columns in the order of positions, padded with 0.
func (b *builder) gather(values []float64, each int) []float64 {
	if values == nil {
		return nil
	}
	columns := bulk.Make[float64](each * b.stride)
	for i := range each {
		for position, index := range b.order {
			columns[i*b.stride+position] = positiveZero(values[int(index)*each+i])
		}
	}
	return columns
}
