package search

import (
	"math/bits"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

const (
	// maxPasses is the most times that a leaf is weighed against two limits. Finding each item's shell costs about as much as that.
	maxPasses = 6
	// manyCuts is so many spheres through a node of leaves that few of the leaves would get by with maxPasses.
	manyCuts = 4 * maxPasses
	// binnedLeaves is how many leaves have their items' shells found together. Their keys stay in the fastest cache.
	binnedLeaves = 32
)

// RadialCounter sums the weight within each of several radii of one or more queries, in one descent for each query.
//
// The radii cut space into shells. A subtree that lies in one shell is weighed unopened, so the work follows the
// spheres' surfaces. A leaf that a few spheres cut is weighed against those alone, two at a time, which is what
// the kernel takes. If many cut it, each of its items is added to its own shell, so a query costs no more
// for more radii. Nothing is subtracted, so light items are never lost.
type RadialCounter struct {
	*query
	shells *Shells
	widest metric.Key
	// scale is the current query's own weight.
	scale float64
	// laterOnly leaves out, with the excluded item, all that come before it in the tree.
	laterOnly bool

	// whole[j] is weight that counts towards limit j and all above it, and part[j] towards limit j alone.
	// units[j] is more of whole[j]: the number of items that were added singly and weigh 1.
	whole, part []kernel.Sum
	units       []int64
	// within is scratch space for the weight within each limit.
	within []float64

	// waiting[p] holds leaves that are yet to be weighed against limits 2p and 2p+1. pending lists the p that may have any.
	waiting [][]int32
	pending []int
	// unbinned holds leaves whose items are yet to be added to their shells.
	unbinned      [binnedLeaves + kernel.Slack]int32
	unbinnedCount int

	children  [tree.MaxLevels + 1]childKeys
	keys      [binnedLeaves*tree.LeafSize + kernel.Slack]metric.Key
	positions [binnedLeaves*tree.LeafSize + kernel.Slack]int32
	located   [binnedLeaves * tree.LeafSize]int32
}

// RadialCounter returns an empty counter, which follows the searcher's query.
func (s *Searcher) RadialCounter(shells *Shells) *RadialCounter {
	n := shells.count()
	// The sums have room for a last pair that lacks its second limit, and for what lies beyond every limit.
	return &RadialCounter{
		query: &s.query, shells: shells, widest: shells.limits[n-1],
		whole: make([]kernel.Sum, n+2), part: make([]kernel.Sum, n+1), units: make([]int64, n+1),
		within: make([]float64, n), waiting: make([][]int32, (n+1)/2),
	}
}

// Add adds the weight around the searcher's query, times a weight of the query's own.
func (c *RadialCounter) Add(weight float64) {
	c.scale, c.laterOnly = weight, false
	c.descend()
}

// AddLater adds the pairs of the item at a position with those at later positions. It makes that item the query.
func (c *RadialCounter) AddLater(position int32) {
	c.setItem(position)
	c.excluded = position
	c.scale, c.laterOnly = c.weights.Of(position), true
	c.descend()
}

func (c *RadialCounter) descend() {
	c.open(c.root())
	c.binWaiting()
	for _, pair := range c.pending {
		c.weighWaiting(pair)
	}
	c.pending = c.pending[:0]
}

// Drain writes the exact weight that has been added within each radius, in the order in which they were given, and empties the counter.
func (c *RadialCounter) Drain(weights []float64) {
	var inner kernel.Sum
	units, weight := int64(0), 0.0
	for j := range c.within {
		inner.Add(c.whole[j].Value())
		units += c.units[j]
		// Each radius sums in its own order, and rounding must not make a wider one lighter.
		weight = max(weight, inner.Value()+c.part[j].Value()+float64(units))
		c.within[j] = weight
	}
	for i, shell := range c.shells.ofRadius {
		weights[i] = c.within[shell]
	}
	clear(c.whole)
	clear(c.part)
	clear(c.units)
}

// open accounts for the items under a node.
func (c *RadialCounter) open(node tree.Subtree) {
	keys := &c.children[node.Level]
	keys.measure(c.query, node)
	// The children are found without a branch for each, which would often be mispredicted.
	inReach := uint(0)
	for i := range keys.near {
		inReach |= uint(1-isBelow(c.widest, keys.near[i])) << i
	}
	if c.laterOnly && node.Spans(c.excluded) {
		earlier := tree.Ancestor(node.Level-1, c.excluded) % tree.FanOut
		inReach = inReach >> earlier << earlier
	}
	for ; inReach != 0; inReach &= inReach - 1 {
		i := bits.TrailingZeros(inReach)
		child := node.Child(int32(i))
		if child.Spans(c.excluded) {
			c.openExcluded(child)
			continue
		}
		inner := c.shells.of(keys.near[i])
		switch far := keys.far[i]; {
		case far <= c.shells.limits[inner]:
			c.addWhole(inner, c.weights.OfSubtree(child))
		case child.Level == 1 && c.shells.endsBelow(inner+manyCuts, far):
			c.binLeavesOf(child)
		case child.Level > 0:
			c.open(child)
		default:
			c.addCutLeaf(child, inner, far)
		}
	}
}

func (c *RadialCounter) addWhole(shell int, weight float64) {
	c.whole[shell].Add(float64(c.scale * weight))
}

// openExcluded accounts for the other items of a subtree that holds the excluded one.
func (c *RadialCounter) openExcluded(s tree.Subtree) {
	if s.Level > 0 {
		c.open(s)
		return
	}
	keys, positions := c.filter([]int32{s.ID})
	others := 0
	for i, position := range positions {
		if position > c.excluded || position < c.excluded && !c.laterOnly {
			keys[others], positions[others] = keys[i], position
			others++
		}
	}
	c.bin(keys[:others], positions[:others])
}

// addCutLeaf accounts for a leaf that starts in one shell, and ends at a key in another.
func (c *RadialCounter) addCutLeaf(leaf tree.Subtree, shell int, far metric.Key) {
	pair := shell / 2
	if c.shells.endsBelow(2*(pair+maxPasses), far) {
		c.makeRoom(1)[0] = leaf.ID
		c.unbinnedCount++
		return
	}
	for ; c.shells.endsBelow(2*pair, far); pair++ {
		if len(c.waiting[pair]) == 0 {
			c.pending = append(c.pending, pair)
		}
		c.waiting[pair] = append(c.waiting[pair], leaf.ID)
		if len(c.waiting[pair]) == leafRun {
			c.weighWaiting(pair)
		}
	}
	c.addWhole(2*pair, c.weights.OfSubtree(leaf))
}

func (c *RadialCounter) weighWaiting(pair int) {
	leaves := c.waiting[pair]
	c.work.leaves += len(leaves)
	c.probe.Lo, c.probe.Hi = c.shells.limits[2*pair].Next(), min(c.shells.limits[2*pair+1], c.widest)
	first, second := c.isa.WeighLeaves(&c.probe, c.weights.Leaves(), leaves)
	c.part[2*pair].Add(float64(c.scale * first))
	c.part[2*pair+1].Add(float64(c.scale * second))
	c.waiting[pair] = leaves[:0]
}

// binLeavesOf queues, for binning, those of a node's leaves that reach within the widest limit.
func (c *RadialCounter) binLeavesOf(node tree.Subtree) {
	room := c.makeRoom(tree.FanOut)
	c.work.nodes++
	c.probe.Lo, c.probe.Hi = 0, c.widest
	n, _, _ := c.isa.FilterBoxes(&c.probe, c.weights.Level(0), []int32{node.ID}, room)
	c.unbinnedCount += n
}

// makeRoom returns the free part of unbinned, which then takes at least so many leaves.
func (c *RadialCounter) makeRoom(leaves int) []int32 {
	if c.unbinnedCount+leaves > binnedLeaves {
		c.binWaiting()
	}
	return c.unbinned[c.unbinnedCount:]
}

func (c *RadialCounter) binWaiting() {
	if c.unbinnedCount > 0 {
		c.bin(c.filter(c.unbinned[:c.unbinnedCount]))
		c.unbinnedCount = 0
	}
}

// filter returns the items of some leaves that are within the widest limit. They are valid until the next call.
func (c *RadialCounter) filter(leaves []int32) (keys []metric.Key, positions []int32) {
	c.work.leaves += len(leaves)
	c.probe.Lo, c.probe.Hi = 0, c.widest
	n, _ := c.isa.FilterLeaves(&c.probe, c.weights.Leaves(), leaves, c.keys[:], c.positions[:])
	return c.keys[:n], c.positions[:n]
}

// bin adds each of some items to its shell.
func (c *RadialCounter) bin(keys []metric.Key, positions []int32) {
	shells := c.located[:len(keys)]
	c.shells.locate(keys, shells)
	if c.scale == 1 && !c.weights.Weighted() {
		units := c.units
		for _, shell := range shells {
			units[shell]++
		}
		return
	}
	whole, scale, weights := c.whole, c.scale, c.weights
	for i, shell := range shells {
		whole[shell].Add(float64(scale * weights.Of(positions[i])))
	}
}
