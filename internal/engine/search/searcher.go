package search

import "github.com/geohost/geohost/internal/engine/tree"

// Searcher answers queries from one tree. It owns scratch space, so each goroutine needs its own.
type Searcher struct {
	query        query
	band         bandSearch
	nearestFirst nearestFirst
	crowd        crowdSearch
	counter      descent
	lister       lister
	divider      divider
	summer       powerSummer
	scanner      scanner
	finder       finder
	tally        tally
	// grouper is large, so it is made when it is first needed.
	grouper *grouper
	backoff backoff
}

// New returns a searcher that weighs a tree's items by one of its weights.
func New(t *tree.Tree, weights *tree.Weights) *Searcher {
	s := new(Searcher)
	s.Reset(t, weights)
	return s
}

// Reset makes the searcher what [New] would return, for any tree, in the memory that it has.
func (s *Searcher) Reset(t *tree.Tree, weights *tree.Weights) {
	*s = Searcher{}
	s.query = newQuery(t, weights)
	q := &s.query
	s.band = bandSearch{descent: descent{query: q}, found: newCandidates(q), crowd: &s.crowd}
	s.crowd = crowdSearch{query: q, tally: &s.tally}
	s.nearestFirst.query = q
	s.counter.query = q
	s.lister = lister{descent: descent{query: q}, found: newCandidates(q)}
	s.lister.sorter.query = q
	s.divider.query = q
	s.summer.query = q
	s.scanner = scanner{query: q, found: newCandidates(q)}
}

// WeighBy changes to another of the tree's weights.
func (s *Searcher) WeighBy(weights *tree.Weights) { s.query.weights = weights }

// SetQuery sets the point of the searches that follow, and a position to leave out, or [tree.None].
func (s *Searcher) SetQuery(point []float64, excluded int32) { s.query.set(point, excluded) }

func (q *query) set(point []float64, excluded int32) {
	q.metric.Embed(q.probe.Query, point)
	q.probe.Seams = q.metric.Seams(q.probe.Seams[:0], q.probe.Query, q.probe.Shape)
	q.excluded = excluded
}
