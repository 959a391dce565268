package search

import (
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

const (
	// minScannedAxes is the dimension from which boxes may fail to prune.
	minScannedAxes = 12
	// cachedValues is how many coordinates stay in a core's cache, where reading them together gains nothing.
	cachedValues = 1 << 16
	// minScannedQueries is the fewest queries that repay the trial search.
	minScannedQueries = 8
	// maxScannedItems bounds the candidates held for all the queries of a scan.
	maxScannedItems = 1 << 21
	// scanAdvantage is about how many leaves a scan reads in the time that a search takes to open one.
	scanAdvantage = 4
	// seedLeaves is how many of a query's nearest leaves give it a first bound.
	seedLeaves = 2
)

// PrefersScan reports whether so many queries like the current one, at rank k,
// would each read much of the tree, and so had better read it together.
func (s *Searcher) PrefersScan(k float64, queries int) bool {
	q := &s.query
	axes, size := q.metric.Axes, q.tree.Len()
	switch {
	case axes < minScannedAxes, axes*size <= cachedValues, queries < minScannedQueries:
		return false
	case q.tree.Shape() != metric.Points:
		return false // Only points can be screened.
	case k <= 0, sdk.Threshold(k) > q.weights.Without(q.excluded), k/q.weights.Total()*float64(size*queries) > maxScannedItems:
		return false
	}
	kth := s.Kth(k, 0, new(History))
	s.counter.toLeaves(0, q.keyLimit(kth.Distance))
	return scanAdvantage*len(s.counter.open) > q.tree.Leaves()
}

// Scan reads the tree once for all the queries, a leaf at a time, and then calls done for each in turn.
func (s *Searcher) Scan(queries sdk.Points, excluded []int32, k float64, done func(i int, result Found)) {
	s.scanner.run(queries, excluded, k)
	for i := range queries.Len() {
		s.SetQuery(queries.At(i), excluded[i])
		s.scanner.load(&s.scanner.shortlists[i])
		done(i, Scanned{s})
	}
}

// Scanned is one query's result from [Searcher.Scan]. It is valid only during the call that it is passed to.
type Scanned struct{ s *Searcher }

// Kth returns the exact answer.
func (r Scanned) Kth() Answer {
	answer := r.s.scanner.found.answerAt(r.s.scanner.goal)
	return answer.distances(r.s.query.metric)
}

// Neighbors returns the k nearest items within a radius, as [Searcher.Neighbors] does.
func (r Scanned) Neighbors(radius float64) []Neighbor {
	list := r.s.lister.sorter.first(int(r.s.scanner.goal), &r.s.scanner.found)
	for len(list) > 0 && list[len(list)-1].Distance > radius {
		list = list[:len(list)-1]
	}
	return list
}

// AppendPositions implements [Found].
func (r Scanned) AppendPositions(positions []int32, radius float64) []int32 {
	return AppendPositions(positions, r.Neighbors(radius))
}

// scanner answers several queries in one pass over the leaves, so that each leaf is fetched from memory once.
type scanner struct {
	*query
	// goal is the weight that each query's rank must reach.
	goal       float64
	shortlists []shortlist
	found      candidates
	leaf       leafItems
}

// shortlist holds, for one query, every item seen whose key is at most limit. The limit is never below the answer.
type shortlist struct {
	keys      []metric.Key
	positions []int32
	limit     metric.Key
	// capacity is the length past which the limit is lowered, and the list thinned.
	capacity int
}

// run fills a shortlist for each query.
func (s *scanner) run(queries sdk.Points, excluded []int32, k float64) {
	s.goal = s.need(k)
	s.shortlists = slices.Grow(s.shortlists[:0], queries.Len())[:queries.Len()]
	const group = kernel.ScreenQueries
	axes := s.metric.Axes
	// byAxis holds each group of queries axis by axis, as the screen takes them.
	byAxis := make([]float64, (queries.Len()+group)*axes)
	for i := range s.shortlists {
		s.set(queries.At(i), excluded[i])
		s.seed(&s.shortlists[i])
		for axis, x := range s.point() {
			byAxis[(i/group*axes+axis)*group+i%group] = x
		}
	}
	var least [group]metric.Key
	for leaf := range int32(s.tree.Leaves()) {
		for i := range s.shortlists {
			// Under any other metric, least stays 0 and nothing is screened out.
			if i%group == 0 && s.metric.IsEuclidean() {
				s.isa.Screen(byAxis[i*axes:][:group*axes], s.weights.Leaves(), leaf, &least)
			}
			// The screen's error is relative, except where squares underflow.
			if list := &s.shortlists[i]; least[i%group]*(1-kernel.ScreenRounding) <= list.limit+metric.MinLength.Key() {
				s.set(queries.At(i), excluded[i])
				s.admit(list, leaf)
			}
		}
	}
}

// seed empties a shortlist, and takes its limit from the leaves nearest to the query, so that the scan admits few others.
func (s *scanner) seed(list *shortlist) {
	*list = shortlist{keys: list.keys[:0], positions: list.positions[:0], limit: metric.MaxKey}
	const seedItems = seedLeaves * tree.LeafSize
	if items := s.goal / s.weights.Total() * float64(s.tree.Len()); items > seedItems/2 {
		return
	}
	var keys childKeys
	node := s.root()
	keys.measure(s.query, node)
	for node.Level > 1 {
		node = node.Child(keys.nearest())
		keys.measure(s.query, node)
	}
	list.capacity = seedItems
	for range seedLeaves {
		if i := keys.nearest(); keys.near[i] <= metric.MaxKey {
			s.admit(list, node.Child(i).ID)
			keys.strike(i)
		}
	}
	if len(list.keys) > 0 {
		s.thin(list)
	}
	// The scan comes to these leaves again.
	list.keys, list.positions = list.keys[:0], list.positions[:0]
}

// admit adds the items of a leaf that are within a shortlist's limit.
func (s *scanner) admit(list *shortlist, leaf int32) {
	keys, positions := s.leaf.filter(s.query, leaf, 0, list.limit)
	for i, position := range positions {
		if position != s.excluded {
			list.keys, list.positions = append(list.keys, keys[i]), append(list.positions, position)
		}
	}
	if len(list.keys) > list.capacity {
		s.thin(list)
	}
}

// load makes a shortlist the candidates to select from, and returns their weight.
func (s *scanner) load(list *shortlist) float64 {
	found := &s.found
	found.keys, found.positions = found.resize(len(list.keys))
	copy(found.keys, list.keys)
	copy(found.positions, list.positions)
	found.lo, found.hi = s.isa.KeyRange(found.keys)
	return found.fillPool()
}

// thin lowers a shortlist's limit to the rank among the items seen, and drops those beyond it.
func (s *scanner) thin(list *shortlist) {
	need := s.goal
	if s.weights.Weighted() {
		need *= 1 + sumRounding
	}
	if s.load(list) >= need {
		list.limit = s.found.keyAt(need).TieCeiling()
		n := 0
		for i, key := range list.keys {
			if key <= list.limit {
				list.keys[n], list.positions[n] = key, list.positions[i]
				n++
			}
		}
		list.keys, list.positions = list.keys[:n], list.positions[:n]
	}
	// Doubling keeps the cost of thinning in proportion to the items admitted.
	list.capacity = 2*len(list.keys) + tree.FanOut
}
