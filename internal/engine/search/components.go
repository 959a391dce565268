package search

import (
	"sync/atomic"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// Components finds the connected components of the graph that joins a tree's points within a radius
// of each other, without listing its edges. A subtree that is known to lie in one component stands
// for all its items: it takes one join if it is wholly within the radius, and is skipped if it is
// already joined. So an item opens no more subtrees than counting its neighbours would.
//
// It is safe for concurrent use, and the components do not depend on the order of the work.
type Components struct {
	tree  *tree.Tree
	limit metric.Key
	// parent is a union-find forest over positions. No item's parent is above it, so there are no cycles.
	parent []atomic.Int32
	// connected marks, for each level, the subtrees whose items are known to be in one component.
	connected [][]atomic.Bool
}

// NewComponents starts with each item on its own.
func NewComponents(t *tree.Tree, radius float64) *Components {
	c := &Components{tree: t, limit: t.Metric().KeyLimit(radius), parent: make([]atomic.Int32, t.Len())}
	for position := range c.parent {
		c.parent[position].Store(int32(position))
	}
	for level := range t.Top() + 1 {
		c.connected = append(c.connected, make([]atomic.Bool, t.Width(level)))
	}
	return c
}

// Link joins each item from position from to to-1 with its neighbours at lower positions.
func (c *Components) Link(from, to int32) {
	l := linker{Components: c, query: newQuery(c.tree, c.tree.Counts())}
	for position := from; position < to; position++ {
		l.link(position)
	}
}

// Find returns the lowest position in an item's component. It is final once every item has been linked.
func (c *Components) Find(position int32) int32 {
	for {
		parent := c.parent[position].Load()
		grandparent := c.parent[parent].Load()
		if parent == grandparent {
			return parent
		}
		// An ancestor stays one, so this shortcut is right whatever other goroutines do meanwhile.
		c.parent[position].Store(grandparent)
		position = grandparent
	}
}

// join merges the components of two items, and returns the root.
func (c *Components) join(a, b int32) int32 {
	for {
		a, b = c.Find(a), c.Find(b)
		low, high := min(a, b), max(a, b)
		if low == high || c.parent[high].CompareAndSwap(high, low) {
			return low
		}
	}
}

func (c *Components) exists(s tree.Subtree) bool { return c.tree.LowestRow(s) != tree.NoRow }

// isConnected reports whether the joins so far have put all of a subtree in one component, and remembers it if so.
func (c *Components) isConnected(s tree.Subtree) bool {
	known := &c.connected[s.Level][s.ID]
	if known.Load() {
		return true
	}
	root := c.Find(s.First())
	if s.Level == 0 {
		for position := c.tree.End(s) - 1; position > s.First(); position-- {
			if c.Find(position) != root {
				return false
			}
		}
	} else {
		for i := int32(0); i < tree.FanOut && c.exists(s.Child(i)); i++ {
			if c.Find(s.Child(i).First()) != root || !c.isConnected(s.Child(i)) {
				return false
			}
		}
	}
	known.Store(true)
	return true
}

// connect puts all of a subtree in one component.
func (c *Components) connect(s tree.Subtree) {
	known := &c.connected[s.Level][s.ID]
	if known.Load() {
		return
	}
	if s.Level == 0 {
		for position := s.First() + 1; position < c.tree.End(s); position++ {
			c.join(s.First(), position)
		}
	} else {
		for i := int32(0); i < tree.FanOut && c.exists(s.Child(i)); i++ {
			c.connect(s.Child(i))
			c.join(s.First(), s.Child(i).First())
		}
	}
	known.Store(true)
}

// linker joins one item at a time with its neighbours.
type linker struct {
	*Components
	query query
	// root is in the item's component, and was its root when last seen.
	root     int32
	leaf     leafItems
	children [tree.MaxLevels + 1]childKeys
}

// link works outwards from the item's own leaf, as the nearest joins let it skip the most.
func (l *linker) link(position int32) {
	l.query.setItem(position)
	l.root = position
	l.joinLeaf(tree.Ancestor(0, position), position)
	for level := range l.tree.Top() + 1 {
		if id := tree.Ancestor(level, position); id%tree.FanOut > 0 {
			l.joinChildren(tree.Subtree{Level: level + 1, ID: id / tree.FanOut}, id%tree.FanOut)
		}
	}
}

// joinLeaf joins the item with its neighbours in a leaf that come before a position.
func (l *linker) joinLeaf(leaf, before int32) {
	_, positions := l.leaf.filter(&l.query, leaf, 0, l.limit)
	for _, position := range positions {
		if position < before && l.parent[position].Load() != l.root {
			l.root = l.join(l.root, position)
		}
	}
}

// joinChildren joins the item with its neighbours in so many of a node's first children.
func (l *linker) joinChildren(node tree.Subtree, count int32) {
	keys := &l.children[node.Level]
	keys.measure(&l.query, node)
	for i := range count {
		child := node.Child(i)
		switch {
		case keys.near[i] > l.limit:
			// None of it is within the radius.
		case keys.far[i] <= l.limit:
			l.connect(child)
			l.root = l.join(l.root, child.First())
		case l.Find(child.First()) == l.root && l.isConnected(child):
			// All of it is joined already.
		case child.Level == 0:
			l.joinLeaf(child.ID, l.tree.End(child))
		default:
			l.joinChildren(child, tree.FanOut)
		}
	}
}
