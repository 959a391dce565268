package search

import (
	"cmp"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// RadialCounter weighs the items within each of several radii of a searcher's query, in one descent.
//
// The radii cut space into shells. A subtree that lies in one shell is weighed unopened, so the work
// follows the spheres' surfaces. A leaf that some spheres cut is weighed against those alone, two at
// a time, which is what the kernel takes. Nothing is subtracted, so light items are never lost.
type RadialCounter struct {
	*query
	// limits holds the radii's key limits in ascending order, and order their places among the radii
	// as given. The last limit is repeated if that makes their number even.
	limits []metric.Key
	order  []int
	shells shellTable
	// whole[j] is weight that counts towards limit j and all above it, and part[j] towards limit j alone.
	whole, part []kernel.Sum
	// waiting[p] holds leaves that are yet to be weighed against limits 2p and 2p+1.
	waiting [][]int32

	children [tree.MaxLevels + 1]childKeys
	leaf     leafItems
}

// RadialCounter returns a counter for one or more radii, in any order. It follows the searcher's query.
func (s *Searcher) RadialCounter(radii []float64) *RadialCounter {
	c := &RadialCounter{query: &s.query, order: make([]int, len(radii))}
	for i := range c.order {
		c.order[i] = i
	}
	slices.SortFunc(c.order, func(a, b int) int { return cmp.Compare(radii[a], radii[b]) })
	for _, i := range c.order {
		c.limits = append(c.limits, c.metric.KeyLimit(radii[i]))
	}
	if n := len(c.limits); n%2 == 1 {
		c.limits = append(c.limits, c.limits[n-1])
	}
	c.shells.fill(c.limits)
	// The extra shell takes what lies beyond every radius.
	c.whole = make([]kernel.Sum, len(c.limits)+1)
	c.part = make([]kernel.Sum, len(c.limits))
	c.waiting = make([][]int32, len(c.limits)/2)
	return c
}

// Count writes the exact weight within each radius, in the order in which they were given.
func (c *RadialCounter) Count(weights []float64) {
	clear(c.whole)
	clear(c.part)
	c.open(c.root())
	for pair, leaves := range c.waiting {
		if len(leaves) > 0 {
			c.weighWaiting(pair)
		}
	}
	var inner kernel.Sum
	weight := 0.0
	for j, place := range c.order {
		inner.Add(c.whole[j].Value())
		// Each radius sums in its own order, and rounding must not make a wider one lighter.
		weight = max(weight, inner.Value()+c.part[j].Value())
		weights[place] = weight
	}
}

// open accounts for the items under a node.
func (c *RadialCounter) open(node tree.Subtree) {
	keys := &c.children[node.Level]
	keys.measure(c.query, node)
	widest := c.limits[len(c.limits)-1]
	for i := range int32(tree.FanOut) {
		if keys.near[i] > widest {
			continue
		}
		child, inner, outer := node.Child(i), c.shells.of(keys.near[i]), c.shells.of(keys.far[i])
		holdsExcluded := child.Spans(c.excluded)
		switch {
		case inner == outer && !holdsExcluded:
			c.whole[inner].Add(c.weights.OfSubtree(child))
		case child.Level > 0:
			c.open(child)
		case holdsExcluded:
			c.addOthers(child.ID, widest)
		default:
			c.addCutLeaf(child, inner, outer)
		}
	}
}

// addCutLeaf accounts for a leaf that the limits from inner to outer-1 cut.
func (c *RadialCounter) addCutLeaf(leaf tree.Subtree, inner, outer int) {
	end := (outer + 1) / 2
	for pair := inner / 2; pair < end; pair++ {
		c.waiting[pair] = append(c.waiting[pair], leaf.ID)
		if len(c.waiting[pair]) == leafRun {
			c.weighWaiting(pair)
		}
	}
	c.whole[2*end].Add(c.weights.OfSubtree(leaf))
}

// addOthers accounts for the items of the excluded item's leaf, one by one.
func (c *RadialCounter) addOthers(leaf int32, widest metric.Key) {
	keys, positions := c.leaf.filter(c.query, leaf, 0, widest)
	for i, position := range positions {
		if position != c.excluded {
			c.whole[c.shells.of(keys[i])].Add(c.weights.Of(position))
		}
	}
}

func (c *RadialCounter) weighWaiting(pair int) {
	leaves := c.waiting[pair]
	c.work.leaves += len(leaves)
	c.probe.Lo, c.probe.Hi = c.limits[2*pair].Next(), c.limits[2*pair+1]
	first, second := c.isa.WeighLeaves(&c.probe, c.weights.Leaves(), leaves)
	c.part[2*pair].Add(first)
	c.part[2*pair+1].Add(second)
	c.waiting[pair] = leaves[:0]
}
