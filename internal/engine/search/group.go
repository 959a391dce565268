package search

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// GroupSize is how many queries [Searcher.SearchGroups] takes at once.
const GroupSize = kernel.Lanes

// Found is one query's result from a search for many. It is valid only during the call that it is passed to.
type Found interface {
	// Kth returns the exact answer, if the search had no radius.
	Kth() Answer
	// Neighbors returns the k nearest items within the search's radius, as [Searcher.Neighbors] does.
	Neighbors(radius float64) []Neighbor
	// AppendPositions appends the positions of those items, in their order.
	AppendPositions(positions []int32, radius float64) []int32
}

// PrefersGroups reports whether [Searcher.SearchGroups] applies to a tree, its weights and a rank, and is the quicker way.
func PrefersGroups(t *tree.Tree, weights *tree.Weights, k float64) bool {
	m := t.Metric()
	plain := m.Norm == metric.L2 && m.Periods == nil && t.Shape() == metric.Points && !weights.Weighted()
	// Without vectors, measuring each item for eight queries costs more than sharing the walk saves.
	return plain && m.Axes >= 2 && m.Axes <= kernel.MaxGroupAxes && k <= kernel.MaxKept && t.ISA() != kernel.Portable
}

// SearchGroups finds the k nearest items within a radius, which may be +Inf, for queries of which each [GroupSize]
// should lie close together. In order, it calls found for each query that it has answered, and alone for each
// that it leaves to the caller. The answers are those of the other searches, to the bit.
func (s *Searcher) SearchGroups(queries sdk.Points, excluded []int32, k, radius float64, found func(i int, result Found), alone func(i int)) {
	if s.grouper == nil {
		s.grouper = newGrouper(s)
	}
	g := s.grouper
	g.k, g.radiusKey = int(g.need(k)), g.metric.Key(radius)
	for first := 0; first < len(excluded); first += GroupSize {
		end := min(first+GroupSize, len(excluded))
		i := first
		if s.backoff.allows() {
			if g.load(queries.Slice(first, end), excluded[first:end]) && g.visit(g.root()) {
				for ; i < end && g.finalists.choose(i-first); i++ {
					found(i, &g.finalists)
				}
			}
			s.backoff.record(i == end && g.opened <= maxWorthwhileLeaves && g.finalists.overflows <= maxWorthwhileOverflows)
		}
		for ; i < end; i++ {
			alone(i)
		}
	}
}

// grouper walks the tree once for a group of queries, nearest child first, with the rough keys of the group kernels.
//
// Each query has a bound, which is above the rough key of every item that is as near as its k-th, as floorShare
// proves. The walk skips only what is above all the bounds, so it meets every item of every answer.
type grouper struct {
	*query
	k         int
	radiusKey metric.Key

	lanes kernel.Group
	// points holds the embedded queries, and left the position that each leaves out. A short group repeats its last query.
	points [GroupSize][kernel.MaxGroupAxes]float64
	left   [GroupSize]int32
	// No query leaves out an item of a leaf before firstLeft or after lastLeft.
	firstLeft, lastLeft int32
	// leaves holds the first opened leaves, in the order in which their items are numbered.
	// The position of an item is its number plus its leaf's offset.
	leaves, offsets [maxGroupLeaves]int32
	opened          int
	children        [tree.MaxLevels]kernel.Children

	finalists finalists
}

func newGrouper(s *Searcher) *grouper {
	g := &grouper{query: &s.query}
	g.lanes.Axes = g.metric.Axes
	g.finalists = finalists{grouper: g, lister: &s.lister, tied: newCandidates(g.query)}
	return g
}

const (
	// maxGroupLeaves is how many leaves' items the low bits of a candidate can number.
	maxGroupLeaves = (kernel.NumberMask + 1) / tree.LeafSize
	// A group was slower than lone searches if it opened more leaves than this, as sparse queries do,
	// or if more of its queries than this had to be measured again, as on a grid.
	maxWorthwhileLeaves, maxWorthwhileOverflows = 36, GroupSize / 2

	// A query at a length h from its group's centre has a floor of floorShare*h^2 + leastFloor.
	//
	// Let u = 2^-24, and let an item lie at a length d from the query, and so within h+d of the centre. Rounding both to
	// float32 moves their difference by at most u(2h+d). Subtracting, squaring and summing add 5u of the rough key, and
	// underflow adds under 2^-148. So the root of the rough key is within 4ud + e of d, where e = 2.01uh + 2^-74.
	//
	// If k items have rough keys of at most K, then every item that is as near as the farthest of them, or reports
	// the same distance, has a root of at most (sqrt(K) + 2e)(1 + 9u). For any t > 0, (a+b)^2 <= (a^2 + b^2/t)(1+t).
	// With t = 2^-14, that item's rough key is at most (K + 2^16 e^2)(1 + 2^-14)(1 + 19u). The floor is above 2^16 e^2,
	// and kernel.BoundRatio leaves 2^-14 for the last factor and for its own rounding. The same holds if K is a radius's key.
	// Rounding is monotone, so a box's rough key is at most those of its items.
	//
	// Only differences from the centre are rounded, so the distance from the origin does not matter. Where the floor is large
	// beside the keys, as under a length of 1e-18, all items seem tied, and the search gives up or measures them exactly.
	floorShare, leastFloor = 0x1p-28, 0x1p-120

	// maxRoughKey limits h^2 and the bounds, so that nothing overflows float32 but the keys of items that are not needed.
	maxRoughKey = 0x1p120
)

// noBound is the bound of a query that has none yet.
var noBound = math.Float32bits(maxRoughKey) | kernel.NumberMask

// load starts a search for some queries. It fails if they are too far apart, or if most repeat the one before,
// whose answer a [History] would reuse.
func (g *grouper) load(queries sdk.Points, excluded []int32) bool {
	repeats := 0
	for lane := range GroupSize {
		i, point := min(lane, len(excluded)-1), &g.points[lane]
		switch given := queries.At(i); {
		case !g.metric.Flat:
			g.metric.Embed(point[:], given)
		case len(given) == 2:
			point[0], point[1] = given[0], given[1]
		default:
			point[0], point[1], point[2] = given[0], given[1], given[2]
		}
		g.left[lane] = excluded[i]
		if lane > 0 && *point == g.points[lane-1] {
			repeats++
		}
	}
	if repeats > GroupSize/2 {
		return false
	}
	g.firstLeft, g.lastLeft = tree.Ancestor(0, slices.Min(g.left[:])), tree.Ancestor(0, slices.Max(g.left[:]))
	g.opened, g.finalists.overflows = 0, 0
	return g.loadLanes()
}

// loadLanes centres the group on its first query, and gives each lane a bound and no candidates.
func (g *grouper) loadLanes() bool {
	lanes, centre := &g.lanes, &g.points[0]
	lanes.Centre = *centre
	for lane := range GroupSize {
		point := &g.points[lane]
		x, y, z := point[0]-centre[0], point[1]-centre[1], point[2]-centre[2]
		square := float64(x*x) + float64(y*y) + float64(z*z)
		if square > maxRoughKey {
			return false
		}
		lanes.Queries[0][lane], lanes.Queries[1][lane], lanes.Queries[2][lane] = float32(x), float32(y), float32(z)
		lanes.Floors[lane] = float32(float64(floorShare*square) + leastFloor)
		lanes.Bounds[lane], lanes.Dropped[lane] = noBound, kernel.NoCandidate
		if g.radiusKey < maxRoughKey {
			lanes.Bounds[lane] = min(lanes.Bound(lane, math.Float32bits(float32(g.radiusKey))), noBound)
		}
	}
	for i := range kernel.Kept(g.k) {
		lanes.Best[i] = lanes.Dropped
	}
	return true
}

// visit opens what some query needs of a node. It fails if that is too many leaves.
func (g *grouper) visit(node tree.Subtree) bool {
	children := &g.children[node.Level-1]
	g.work.nodes++
	g.isa.MeasureChildren(&g.lanes, g.weights.Level(node.Level-1), node.ID, children)
	for {
		i, more := g.isa.NextChild(&g.lanes, children)
		switch child := node.Child(i); {
		case !more:
			return true
		case child.Level > 0:
			if !g.visit(child) {
				return false
			}
		case g.opened == maxGroupLeaves:
			return false
		default:
			g.visitLeaf(child.ID)
		}
	}
}

func (g *grouper) visitLeaf(leaf int32) {
	g.work.leaves++
	firstNumber := int32(g.opened * tree.LeafSize)
	g.isa.MeasureLeaf(&g.lanes, g.weights.Leaves(), leaf, uint32(firstNumber))
	g.leaves[g.opened], g.offsets[g.opened] = leaf, leaf*tree.LeafSize-firstNumber
	g.opened++
	if g.firstLeft <= leaf && leaf <= g.lastLeft {
		for lane, position := range &g.left {
			if tree.Ancestor(0, position) == leaf {
				g.lanes.Candidates[position%tree.LeafSize][lane] = kernel.NoCandidate
			}
		}
	}
	g.isa.Keep(&g.lanes, g.k)
}

// position returns the position of a candidate's item.
func (g *grouper) position(candidate uint32) int32 {
	number := candidate & kernel.NumberMask
	return int32(number) + g.offsets[number/tree.LeafSize]
}

// backoff skips ever more groups while they keep failing or being slow, as they do among piles of duplicates, so that trying costs little.
type backoff struct{ skipping, penalty int }

// maxPenalty is the most groups that one failure skips. A failure costs about as much as ten groups that are answered alone.
const maxPenalty = 2047

func (b *backoff) allows() bool {
	if b.skipping == 0 {
		return true
	}
	b.skipping--
	return false
}

func (b *backoff) record(succeeded bool) {
	if succeeded {
		b.penalty /= 2
	} else {
		b.skipping, b.penalty = b.penalty, min(2*b.penalty+1, maxPenalty)
	}
}
