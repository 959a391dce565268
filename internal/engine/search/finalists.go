package search

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// finalists is the items within the bound of one query of a group, among which are its k nearest and all their ties.
// choose finds which they are, measure gives their positions and exact keys, and the methods of [Found] make answers of those.
type finalists struct {
	*grouper
	lister *lister
	lane   int
	// The finalists are the lane's first count candidates. But if more are nearly tied than it keeps, overflowed is set and they are in tied.
	count      int
	overflowed bool
	tied       candidates
	// overflows counts the group's queries that have overflowed.
	overflows int

	keys      [kernel.MaxKept]metric.Key
	positions [kernel.MaxKept]int32
	list      [kernel.MaxKept]Neighbor
}

// maxTies is how many items beyond the k-th may be tied with it. More are a pile, which the other searches take as one item.
const maxTies = tree.LeafSize

// choose turns to one query of the group. It fails if rough keys do not narrow the items down to a few.
func (f *finalists) choose(lane int) bool {
	bound, best := f.lanes.Bounds[lane], f.lanes.Best[:kernel.Kept(f.k)]
	if bound == noBound {
		return false
	}
	count := f.k
	for count < len(best) && best[count][lane] <= bound {
		count++
	}
	for count > 0 && best[count-1][lane] > bound {
		count--
	}
	f.lane, f.count, f.overflowed = lane, count, f.lanes.Dropped[lane] <= bound
	return !f.overflowed || f.collectTied()
}

// measure returns the exact keys and the positions of the lane's finalists from one on. They are nearly in order.
func (f *finalists) measure(from int) (keys []metric.Key, positions []int32) {
	g, lane, items := f.grouper, uint(f.lane)%GroupSize, f.weights.Leaves()
	best := g.lanes.Best[from:f.count]
	keys, positions = f.keys[:len(best)], f.positions[:len(best)]
	x, y, z := g.points[lane][0], g.points[lane][1], g.points[lane][2]
	xs := items.Columns[:items.Stride]
	ys := items.Columns[items.Stride:][:len(xs)]
	if g.lanes.Axes == 2 {
		for i := range best {
			at := g.position(best[i][lane])
			dx, dy := x-xs[at], y-ys[at]
			keys[i], positions[i] = metric.Key(float64(dx*dx)+float64(dy*dy)), at
		}
		return keys, positions
	}
	zs := items.Columns[2*items.Stride:][:len(xs)]
	for i := range best {
		at := g.position(best[i][lane])
		dx, dy, dz := x-xs[at], y-ys[at], z-zs[at]
		keys[i], positions[i] = metric.Key(float64(dx*dx)+float64(dy*dy)+float64(dz*dz)), at
	}
	return keys, positions
}

// collectTied measures the group's leaves again, exactly, for all that is as near as the lane's first k. It fails if that is a pile.
func (f *finalists) collectTied() bool {
	f.overflows++
	f.count = f.k
	keys, _ := f.measure(0)
	copy(f.probe.Query, f.points[f.lane][:])
	f.excluded = f.left[f.lane]
	f.probe.Lo, f.probe.Hi = 0, slices.Max(keys).TieCeiling()
	keys, positions := f.tied.resize(f.opened * tree.LeafSize)
	n, _ := f.isa.FilterLeaves(&f.probe, f.weights.Leaves(), f.leaves[:f.opened], keys, positions)
	f.tied.keys, f.tied.positions, f.tied.hi = keys[:n], positions[:n], f.probe.Hi
	if slices.Contains(f.tied.positions, f.excluded) {
		f.tied.removeExcluded()
	}
	return n <= f.k+maxTies
}

// Neighbors implements [Found].
func (f *finalists) Neighbors(radius float64) (list []Neighbor) {
	if f.overflowed {
		list = f.lister.sorter.first(f.k, &f.tied)
	} else {
		list = f.inOrder(f.measure(0))
	}
	n := min(f.k, len(list))
	for n > 0 && list[n-1].Distance > radius {
		n--
	}
	return list[:n]
}

// AppendPositions implements [Found]. It measures only the finalists whose order rough keys do not prove.
func (f *finalists) AppendPositions(positions []int32, radius float64) []int32 {
	if f.overflowed || !math.IsInf(radius, 1) {
		return AppendPositions(positions, f.Neighbors(radius))
	}
	g, lane, start := f.grouper, int(uint(f.lane)%GroupSize), len(positions)
	positions = slices.Grow(positions, f.count)
	best, added := g.lanes.Best[:f.count], positions[start:][:f.count]
	// bound is that of the candidate before, and a chain of nearly tied ones starts at the index chain.
	bound, chain := uint32(0), 0
	for i := range best {
		candidate := best[i][lane]
		added[i] = g.position(candidate)
		if candidate > bound {
			chain = i
		} else {
			f.moveBackExactly(added[chain : i+1])
		}
		bound = g.lanes.Bound(lane, candidate)
	}
	return positions[:start+min(f.k, f.count)]
}

// moveBackExactly is moveBack for positions.
func (f *finalists) moveBackExactly(positions []int32) {
	copy(f.probe.Query, f.points[f.lane][:])
	at := len(positions) - 1
	item := f.neighbor(f.key(positions[at]), positions[at])
	for ; at > 0 && item.before(f.neighbor(f.key(positions[at-1]), positions[at-1])); at-- {
		positions[at] = positions[at-1]
	}
	positions[at] = item.Position
}

// inOrder makes a listing of items that are nearly in order.
func (f *finalists) inOrder(keys []metric.Key, positions []int32) []Neighbor {
	list := f.list[:len(keys)]
	if !f.metric.Flat {
		for i, key := range keys {
			list[i] = f.neighbor(key, positions[i])
			moveBack(list[:i+1])
		}
		return list
	}
	rows, farthest := f.tree.Rows(), -1.0
	for i, position := range positions[:len(list)] {
		distance := float64(keys[i].Length())
		list[i] = Neighbor{distance, position, rows[position]}
		if distance > farthest {
			farthest = distance
		} else {
			moveBack(list[:i+1])
		}
	}
	return list
}

// moveBack moves the last item of a list to its place among the others, which are in order.
func moveBack(list []Neighbor) {
	at := len(list) - 1
	item := list[at]
	for ; at > 0 && item.before(list[at-1]); at-- {
		list[at] = list[at-1]
	}
	list[at] = item
}

// Kth implements [Found]. It measures only the finalists that rough keys do not prove to be nearer than the k-th.
func (f *finalists) Kth() Answer {
	if f.overflowed {
		f.tied.fillPool()
		answer := f.tied.answerAt(float64(f.k))
		return answer.distances(f.metric)
	}
	nearer := f.k - 1
	for nearer > 0 && f.lanes.Best[nearer][f.lane] <= f.lanes.Bound(f.lane, f.lanes.Best[nearer-1][f.lane]) {
		nearer--
	}
	keys, positions := f.measure(nearer)
	key, witness := keys[0], positions[0]
	if len(keys) > 1 {
		key, witness = f.rankedAmong(keys, positions, f.k-1-nearer)
	}
	distance := f.metric.Distance(key)
	return Answer{distance, distance, distance, witness}
}

// rankedAmong returns the key that sorting would put at an index, and the item of that key with the lowest row.
func (f *finalists) rankedAmong(keys []metric.Key, positions []int32, index int) (key metric.Key, witness int32) {
	for i := 1; i < len(keys); i++ {
		for at := i; at > 0 && keys[at] < keys[at-1]; at-- {
			keys[at], keys[at-1] = keys[at-1], keys[at]
			positions[at], positions[at-1] = positions[at-1], positions[at]
		}
	}
	witness = tree.None
	for i, key := range keys {
		if key == keys[index] {
			witness = f.lowerRow(witness, positions[i])
		}
	}
	return keys[index], witness
}
