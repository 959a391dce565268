package tree

import "github.com/geohost/geohost/internal/engine/kernel"

// Searcher answers queries one at a time. It owns scratch space, so each goroutine needs its own.
type Searcher struct {
	*Tree
	mass *Weights
	// excluded is the position that the query leaves out, or None.
	excluded int32
	probe    kernel.Probe
	selector kernel.Selector

	// Where a sift has got to: its open nodes of level, or its open leaves once level is -1.
	level  int
	nodes  []int32
	detour bool

	// What the last sift found: the weight below the band, and the items and flat subtrees in it.
	below     kernel.Sum
	keys      []float64
	positions []int32
	flats     []flat
	pool      kernel.Pool

	lastRadius, lastLimit float64

	// Scratch space.
	frontier           [2][]int32
	near, far, weighed []float64
	scanned            []candidates
	nearest            shortlist
	listed, dealt      []Neighbor
}

// flat is a subtree whose items all have one key, such as a pile of duplicates. It is never opened.
type flat struct {
	child
	key, weight float64
}

// Searcher returns a searcher that weighs items by mass. Release it when done.
func (t *Tree) Searcher(mass *Weights) *Searcher {
	s, _ := t.searchers.Get().(*Searcher)
	if s == nil {
		s = &Searcher{Tree: t, selector: kernel.Selector{ISA: t.unit}}
		s.probe.Query, s.probe.Shape = private(t.dim), t.shape
	}
	s.mass = mass
	return s
}

// private returns n numbers on cache lines of their own, so that cores that write them do not contend.
func private(n int) []float64 { return make([]float64, n, (n+15)&^15) }

// Release lets a later caller use the searcher's scratch space.
func (s *Searcher) Release() { s.searchers.Put(s) }

// Aim sets the query of the searches that follow, and a position to leave out, or [None].
func (s *Searcher) Aim(query []float64, excluded int32) {
	s.metric.Embed(s.probe.Query, query)
	s.excluded = excluded
}

func (s *Searcher) key(position int32) float64 { return s.probe.Key(s.columns[position:], s.stride) }

// childKeys returns the least and the greatest key of each child of nodes.
func (s *Searcher) childKeys(level int, nodes []int32) (near, far []float64) {
	near, far = kernel.Scratch(&s.near, len(nodes)*fanOut), kernel.Scratch(&s.far, len(nodes)*fanOut)
	s.unit.BoxKeys(&s.probe, &s.mass.levels[level], nodes, near, far)
	return near, far
}

// holdsExcluded reports whether a subtree spans the excluded position.
func (s *Searcher) holdsExcluded(c child) bool {
	return s.excluded != None && holder(c.level, s.excluded) == c.id
}
