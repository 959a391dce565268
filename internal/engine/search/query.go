package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// query is what every search is about: a tree, how its items are weighed, a point and an item to leave out.
type query struct {
	tree    *tree.Tree
	metric  *metric.Metric
	isa     kernel.ISA
	weights *tree.Weights
	// probe holds the embedded point. A search sets its band before each call of a kernel that reads one.
	probe kernel.Probe
	// excluded is the position that the query leaves out, or tree.None.
	excluded int32

	// limit is the key limit of radius, kept as a batch usually has one radius.
	radius float64
	limit  metric.Key

	work work
	// touched takes what touch reads, so that the compiler keeps the reads.
	touched uint64
}

// work counts the subtrees that searches have opened. Tests hold it against what each method should cost.
type work struct{ nodes, leaves int }

func newQuery(t *tree.Tree, weights *tree.Weights) query {
	m := t.Metric()
	probe := kernel.Probe{Query: unsharedPoint(m.Axes), Shape: t.Shape(), Norm: m.Norm}
	if m.Periods != nil {
		probe.Seams = make([]metric.Seam, m.Axes, m.Axes+4) // The spare ones keep other data off their cache lines.
	}
	return query{tree: t, metric: m, isa: t.ISA(), weights: weights, probe: probe, excluded: tree.None, radius: math.NaN()}
}

// unsharedPoint returns room for a point on cache lines of its own, so that cores that write points do not contend.
func unsharedPoint(axes int) []float64 {
	const twoLines = 16 // Processors fetch lines of 64 bytes in pairs.
	return make([]float64, axes, (axes+twoLines-1)&^(twoLines-1))
}

// point returns the embedded point.
func (q *query) point() []float64 { return q.probe.Query }

// lengthTo returns the length from the point to another embedded point.
func (q *query) lengthTo(other []float64) metric.Length {
	return q.metric.KeyBetween(q.probe.Query, other).Length()
}

// key returns the key of the item at a position.
func (q *query) key(position int32) metric.Key { return q.tree.Key(&q.probe, position) }

// keyLimit returns the greatest key within a radius.
func (q *query) keyLimit(radius float64) metric.Key {
	if radius != q.radius {
		q.radius, q.limit = radius, q.metric.KeyLimit(radius)
	}
	return q.limit
}

// maxTouched is the most leaves that touch fetches. With more, a kernel's own reads overlap as well, and few of the rows are needed.
const maxTouched = 16

// touch starts to fetch some leaves from memory. A cold search would otherwise wait for them a few
// at a time, and then again for their rows. Past a few axes, the processor fetches ahead by itself.
func (q *query) touch(leaves ...int32) {
	const line = 8 // So many coordinates fill a cache line, and twice as many rows.
	if len(leaves) > maxTouched {
		return
	}
	items, rows := q.weights.Leaves(), q.tree.Rows()
	sum := uint64(0)
	for _, leaf := range leaves {
		first := int(leaf) * tree.LeafSize
		for axis := range min(q.metric.Axes, maxPredictedAxes) {
			column := (*[tree.LeafSize]float64)(items.Columns[axis*items.Stride+first:])
			sum += math.Float64bits(column[0]) + math.Float64bits(column[line]) + math.Float64bits(column[2*line]) + math.Float64bits(column[3*line])
		}
		sum += uint64(rows[first] + rows[min(first+2*line, len(rows)-1)])
	}
	q.touched = sum
}

// need returns the weight that rank k must reach.
func (q *query) need(k float64) float64 {
	if q.weights.Weighted() {
		return sdk.Threshold(k)
	}
	return math.Ceil(sdk.Threshold(k))
}

// canWitness reports whether an item counts towards a rank.
func (q *query) canWitness(position int32) bool {
	return position != q.excluded && q.weights.Of(position) > 0
}

// lowerRow returns whichever position has the lower row. The first may be tree.None.
func (q *query) lowerRow(a, b int32) int32 {
	if a == tree.None || q.tree.Row(b) < q.tree.Row(a) {
		return b
	}
	return a
}

// childKeys holds the near and the far key of each child of one node.
type childKeys struct{ near, far [tree.FanOut]metric.Key }

// measure finds the keys of a node's children. Those of a child that does not exist are +Inf.
func (c *childKeys) measure(q *query, node tree.Subtree) {
	q.work.nodes++
	q.isa.BoxKeys(&q.probe, q.weights.Level(node.Level-1), []int32{node.ID}, c.near[:], c.far[:])
}

// nearest returns the first child with the least near key. Keys order as their bits do, which needs no branch.
func (c *childKeys) nearest() int32 {
	best, least := 0, math.Float64bits(float64(c.near[0]))
	for i := 1; i < tree.FanOut; i++ {
		bits := math.Float64bits(float64(c.near[i]))
		if bits < least {
			best = i
		}
		least = min(least, bits)
	}
	return int32(best)
}

// strike makes a child the last that nearest returns.
func (c *childKeys) strike(i int32) { c.near[i] = metric.Key(math.Inf(1)) }

// levelKeys holds the near and the far key of each child of several nodes.
type levelKeys struct{ near, far []metric.Key }

// measure finds the keys of the subtrees of a level that are children of nodes, and leaves room for so many more after them.
func (l *levelKeys) measure(q *query, level int, nodes []int32, more int) (near, far []metric.Key) {
	q.work.nodes += len(nodes)
	near = kernel.Scratch(&l.near, len(nodes)*tree.FanOut+more)
	far = kernel.Scratch(&l.far, len(nodes)*tree.FanOut+more)
	q.isa.BoxKeys(&q.probe, q.weights.Level(level), nodes, near, far)
	return near, far
}

// leafItems has room for the items of one leaf.
type leafItems struct {
	keys      [tree.LeafSize + kernel.Slack]metric.Key
	positions [tree.LeafSize + kernel.Slack]int32
}

// filter returns the items of a leaf whose keys are from lo to hi. They are valid until the next call.
func (l *leafItems) filter(q *query, leaf int32, lo, hi metric.Key) (keys []metric.Key, positions []int32) {
	q.work.leaves++
	q.probe.Lo, q.probe.Hi = lo, hi
	n, _ := q.isa.FilterLeaves(&q.probe, q.weights.Leaves(), []int32{leaf}, l.keys[:], l.positions[:])
	return l.keys[:n], l.positions[:n]
}

// root returns the tree's root.
func (q *query) root() tree.Subtree { return tree.Subtree{Level: q.tree.Top() + 1} }
