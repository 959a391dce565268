package search

import "github.com/geohost/geohost/internal/engine/tree"

// ItemReaches reports whether the weight within a radius of the item at a position, its own included,
// reaches rank k. It makes that item the query.
func (s *Searcher) ItemReaches(position int32, k, radius float64) bool {
	q := &s.query
	q.setItem(position)
	need, limit := q.need(k), q.keyLimit(radius)
	// In a crowded place the item's own leaf is enough.
	leaf := tree.Subtree{ID: tree.Ancestor(0, position)}
	if q.weights.OfSubtree(leaf) >= need {
		q.work.leaves++
		q.probe.Lo, q.probe.Hi = limit.Next(), limit
		if weight, _ := q.isa.WeighLeaves(&q.probe, q.weights.Leaves(), []int32{leaf.ID}); weight >= need {
			return true
		}
	}
	return s.counter.weightUpTo(limit) >= need
}

// setItem makes the item at a position the query, and leaves nothing out. The tree holds it already embedded.
func (q *query) setItem(position int32) {
	items := q.weights.Leaves()
	for axis := range q.probe.Query {
		q.probe.Query[axis] = items.Columns[axis*items.Stride+int(position)]
	}
	q.probe.Seams = q.metric.Seams(q.probe.Seams[:0], q.probe.Query, q.probe.Shape)
	q.excluded = tree.None
}
