package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// Self returns what Neighbors would at k = 1, for a query that is the item at a position and leaves nothing out.
// That is the item itself, or a duplicate with a lower row. Most items need no search to tell which; for the rest ok is false.
func (s *Searcher) Self(position int32) (list []Neighbor, ok bool) {
	q, b := &s.query, &s.nearestFirst
	if q.excluded != tree.None || !q.tree.Interior(position) {
		return nil, false
	}
	leaf := tree.Subtree{ID: tree.Ancestor(0, position)}
	// An item whose first coordinate no other in its leaf shares has no duplicate, unless that is so small that gaps underflow.
	x := q.point()[0]
	_, sharers := q.isa.Find(kernel.AsKeys(q.weights.Leaves().Columns[leaf.First():][:tree.LeafSize]), metric.Key(x))
	if sharers > 1 || math.Abs(x) < float64(metric.MinLength) {
		_, duplicates := b.leaf.filter(q, leaf.ID, 0, 0)
		for _, other := range duplicates {
			position = q.lowerRow(position, other)
		}
	}
	b.list[0] = Neighbor{Position: position, row: int32(q.tree.Row(position))}
	return b.list[:1], true
}
