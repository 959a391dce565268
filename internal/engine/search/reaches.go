package search

import (
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// CountUpTo returns the lesser of a ceiling and the exact weight within a radius. It stops counting at the ceiling.
func (s *Searcher) CountUpTo(radius, ceiling float64) float64 {
	q := &s.query
	limit := q.keyLimit(radius)
	weight := s.tally.weigh(q, limit, q.surelyReaches(ceiling), q.excluded)
	if q.weights.Weighted() && weight < q.surelyReaches(ceiling) {
		// Count's order of summing decides the last bits.
		weight = s.counter.weightUpTo(limit)
	}
	return min(weight, ceiling)
}

// ItemsReach reports, for each item from position from to to-1, whether the weight within a radius of it,
// its own included, reaches rank k. It writes to reaches by position, and changes the query. The items must be points.
func (s *Searcher) ItemsReach(reaches []bool, from, to int32, k, radius float64) {
	need, limit := s.query.need(k), s.query.keyLimit(radius)
	for position := from; position < to; {
		leaf := tree.Subtree{ID: tree.Ancestor(0, position)}
		shared, settled := s.leafReaches(leaf, need, limit)
		for end := min(s.query.tree.End(leaf), to); position < end; position++ {
			reaches[position] = shared || !settled && s.itemReaches(position, need, limit)
		}
	}
}

// leafReaches tries to settle all of a leaf's items at once. By the triangle inequality, each item's ball holds a
// smaller ball around the leaf's centre, and lies in a larger one.
func (s *Searcher) leafReaches(leaf tree.Subtree, need float64, limit metric.Key) (reaches, settled bool) {
	q := &s.query
	q.setCentre(leaf)
	keys, _ := s.tally.leaf.filter(q, leaf.ID, 0, metric.MaxKey)
	_, farthest := q.isa.KeyRange(keys)
	radius, spread := limit.Length(), farthest.Length()
	if spread >= radius {
		return false, false
	}
	// No length in the argument is above twice the radius.
	spread += metric.Length(2*q.metric.TriangleRounding()*radius) + q.tree.LengthError()
	enough := q.surelyReaches(need)
	if spread < radius && s.tally.weigh(q, (radius-spread).Key(), enough, leaf.First()) >= enough {
		return true, true
	}
	enough = q.mayReach(need)
	return false, s.tally.weigh(q, min((radius+spread).Key(), metric.MaxKey), enough, leaf.First()) < enough
}

func (s *Searcher) itemReaches(position int32, need float64, limit metric.Key) bool {
	q := &s.query
	q.setItem(position)
	enough := q.surelyReaches(need)
	weight := s.tally.weigh(q, limit, enough, position)
	if weight < enough && weight >= q.mayReach(need) {
		// Count's order of summing decides so close a call.
		weight = s.counter.weightUpTo(limit)
	}
	return weight >= need
}

// surelyReaches returns the least sum of weights that reaches a goal in whatever order it is added up.
func (q *query) surelyReaches(goal float64) float64 {
	if q.weights.Weighted() {
		return goal * (1 + sumRounding)
	}
	return goal
}

// mayReach returns the least sum of weights that could reach a goal if it were added up in another order.
func (q *query) mayReach(goal float64) float64 {
	if q.weights.Weighted() {
		return goal * (1 - sumRounding)
	}
	return goal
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

// setCentre makes the centre of a subtree's box the query, and leaves nothing out.
func (q *query) setCentre(s tree.Subtree) {
	for axis := range q.probe.Query {
		lo, hi := q.tree.Extent(s, axis)
		q.probe.Query[axis] = (lo + hi) / 2
	}
	q.probe.Seams = q.metric.Seams(q.probe.Seams[:0], q.probe.Query, q.probe.Shape)
	q.excluded = tree.None
}
