package search

import (
	"slices"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// Cover tracks the item that is farthest from a growing set of centres, as farthest-first traversal needs.
type Cover struct {
	query
	// keys holds each item's key to its nearest centre.
	keys []metric.Key
	// farthest holds, for each level and subtree, its item with the greatest distance: the lowest row among ties.
	farthest [][]int32
	leaf     leafItems
}

// NewCover starts with no centres.
func NewCover(t *tree.Tree) *Cover {
	c := &Cover{query: newQuery(t, t.Counts()), keys: slices.Repeat([]metric.Key{metric.MaxKey}, t.Len())}
	for level := range t.Top() + 1 {
		c.farthest = append(c.farthest, slices.Repeat([]int32{tree.None}, t.Width(level)))
	}
	return c
}

// Add adds a centre, and returns the farthest item and its distance. It opens only the subtrees that the centre can come nearer to.
func (c *Cover) Add(centre []float64) (position int32, distance float64) {
	c.set(centre, tree.None)
	position = c.update(c.root())
	return position, c.metric.Distance(c.keys[position])
}

// update takes the new centre into a node, and returns its farthest item.
func (c *Cover) update(node tree.Subtree) (farthest int32) {
	var keys childKeys
	keys.measure(&c.query, node)
	farthest = tree.None
	for i := range int32(tree.FanOut) {
		child := node.Child(i)
		own := &c.farthest[child.Level][child.ID]
		// No item of the child is farther than this from the earlier centres.
		limit := metric.MaxKey
		if *own != tree.None {
			limit = c.keys[*own].TieCeiling()
		}
		switch {
		case keys.near[i] > limit:
			// The new centre is nearest to none of its items.
		case child.Level == 0:
			*own = c.updateLeaf(child, limit)
		default:
			*own = c.update(child)
		}
		if *own != tree.None {
			farthest = c.farther(farthest, *own)
		}
	}
	return farthest
}

func (c *Cover) updateLeaf(leaf tree.Subtree, limit metric.Key) (farthest int32) {
	keys, positions := c.leaf.filter(&c.query, leaf.ID, 0, limit)
	for i, position := range positions {
		c.keys[position] = min(c.keys[position], keys[i])
	}
	own := c.keys[leaf.First():c.tree.End(leaf)]
	_, greatest := c.isa.KeyRange(own)
	farthest = tree.None
	for i, key := range own {
		if key >= greatest.TieFloor() {
			farthest = c.farther(farthest, leaf.First()+int32(i))
		}
	}
	return farthest
}

// farther returns the item that is farther from the centres, or the lower row. a may be tree.None.
func (c *Cover) farther(a, b int32) int32 {
	switch {
	case a == tree.None || c.keys[a] < c.keys[b].TieFloor():
		return b
	case c.keys[b] < c.keys[a].TieFloor():
		return a
	}
	// Keys this close may report one distance.
	switch toA, toB := c.metric.Distance(c.keys[a]), c.metric.Distance(c.keys[b]); {
	case toA < toB:
		return b
	case toA > toB:
		return a
	}
	return c.lowerRow(a, b)
}
