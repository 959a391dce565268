package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// sliceCopy is a copy of every item within some key of a distant centre. A distant query's ball cuts a thin slice
// off the set, in which each item may have a leaf of its own. Queries near it cut much the same slice, and read
// the few full leaves of this copy instead.
type sliceCopy struct {
	centre []float64
	limit  metric.Key
	// items holds the copy, whose leaves are numbered by ids. positions holds each item's in the tree, and is empty if there is no copy.
	items     kernel.Leaves
	ids       []int32
	positions []int32
	// served counts the queries that the copy has answered.
	served  int
	backoff backoff
}

const (
	// minSlicedLeaves is the fewest open leaves that are worth sparing.
	minSlicedLeaves = 12
	// sliceGrowth is how many times the rank's items a copy may hold.
	sliceGrowth = 4
	// minServed is how many queries repay a copy.
	minServed = 8
)

// takeSlice moves a descent that has just begun straight to the leaves of a history's copy, where
// that holds its band, or a new one does. Only collect may then end the descent.
func (d *descent) takeSlice(h *History) {
	c := &h.slice
	if !h.tracking || d.bypassing || d.tree.Shape() != metric.Points || d.metric.Periods != nil {
		return
	}
	if len(c.positions) > 0 && d.hi >= c.leastKeyOutside(d.query) {
		c.backoff.record(c.served >= minServed)
		c.clear()
	}
	if len(c.positions) == 0 && c.backoff.allows() {
		// Half as deep again, the slice has room for the queries to move.
		limit := min(d.hi.Length()+metric.Length(h.tracker.depth/2), metric.MaxLength).Key().TieCeiling()
		if !c.fill(d.query, limit, int(sliceGrowth*h.goal.items)+tree.LeafSize) {
			c.backoff.record(false)
		}
	}
	if len(c.positions) > 0 {
		c.served++
		d.childLevel, d.open, d.slice = -1, c.ids, c
	}
}

func (c *sliceCopy) clear() { c.positions, c.served = c.positions[:0], 0 }

// fill copies the items within a limit of the query. It gives up if there are more than so many, or if they lie in few leaves anyway.
func (c *sliceCopy) fill(q *query, limit metric.Key, most int) bool {
	d := descent{query: q}
	for d.begin(0, limit, math.Inf(1)); d.childLevel >= 0; {
		d.descend(expansion{children: d.expand().children})
		if len(d.open) > most {
			return false
		}
	}
	if len(d.open) < minSlicedLeaves {
		return false
	}
	var leaf leafItems
	for _, id := range d.open {
		_, positions := leaf.filter(q, id, 0, limit)
		c.positions = append(c.positions, positions...)
	}
	if n := len(c.positions); n == 0 || n > most || 4*n > len(d.open)*tree.LeafSize {
		c.clear()
		return false
	}
	c.centre, c.limit, c.items = append(c.centre[:0], q.point()...), limit, q.tree.Copy(c.positions, q.weights)
	c.ids = c.ids[:0]
	for id := 0; id*tree.LeafSize < len(c.positions); id++ {
		c.ids = append(c.ids, int32(id))
	}
	return true
}

// leastKeyOutside bounds from below the query's key to every item that is not in the copy.
//
// Such an item's total of the norm from the centre is above the limit's. On each axis, the query's term less the
// centre's is monotone in the item's coordinate, and so is least at one end of the set. Under L1 and L2 these gains
// add up. Under LInf the item's length is its gap on one axis, which must be one where that can pass the limit.
func (c *sliceCopy) leastKeyOutside(q *query) metric.Key {
	norm, limit := q.metric.Norm, float64(c.limit)
	if norm != metric.L2 {
		limit = float64(c.limit.Length())
	}
	rounding := float64(q.metric.TriangleRounding())
	sum, least, size := 0.0, math.Inf(1), limit
	for axis, x := range q.point() {
		lo, hi := q.tree.WholeExtent(axis)
		fromLo, fromHi := norm.Add(0, c.centre[axis]-lo), norm.Add(0, c.centre[axis]-hi)
		toLo, toHi := norm.Add(0, x-lo), norm.Add(0, x-hi)
		gain := min(toLo-fromLo, toHi-fromHi)
		sum += gain
		size += max(fromLo, fromHi) + max(toLo, toHi)
		if max(fromLo, fromHi) >= limit*(1-rounding) {
			least = min(least, gain)
		}
	}
	if norm == metric.LInf {
		sum = least
	}
	// The item's two totals and the gains each err by under a third of rounding, relative to size. The last term covers underflow.
	total := limit + sum - float64(2*rounding*size)
	return norm.Key(max(total, 0)) - metric.MinLength.Key()
}
