package search

import (
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// tally weighs the items within a limit depth first, from the nearest subtrees outwards, and stops
// once they weigh enough. So its cost follows that weight, however much more the ball holds.
type tally struct {
	*query
	limit  metric.Key
	enough float64
	sum    kernel.Sum

	children [tree.MaxLevels + 1]childKeys
	leaves   [tree.FanOut + kernel.Slack]int32
	leaf     leafItems
}

// noChild is the number of no child of a node.
const noChild = -1

// weigh returns the weight within a limit of a query, or else a part of it that is at least enough. It starts
// from the leaf of a position, or from the root if that is [tree.None]. If the query leaves an item out, start must be that one.
func (t *tally) weigh(q *query, limit metric.Key, enough float64, start int32) float64 {
	t.query, t.limit, t.enough, t.sum = q, limit, enough, kernel.Sum{}
	if start == tree.None {
		t.addChildren(t.root(), noChild)
		return t.sum.Value()
	}
	t.addFirstLeaf(tree.Ancestor(0, start))
	for level := 0; level <= t.tree.Top() && !t.done(); level++ {
		id := tree.Ancestor(level, start)
		t.addChildren(tree.Subtree{Level: level + 1, ID: id / tree.FanOut}, id%tree.FanOut)
	}
	return t.sum.Value()
}

func (t *tally) done() bool { return t.sum.Value() >= t.enough }

// addFirstLeaf adds the leaf that may hold the excluded item.
func (t *tally) addFirstLeaf(leaf int32) {
	if t.excluded == tree.None {
		t.leaves[0] = leaf
		t.addLeaves(t.leaves[:1])
		return
	}
	_, positions := t.leaf.filter(t.query, leaf, 0, t.limit)
	weight := 0.0
	for _, position := range positions {
		if position != t.excluded {
			weight += t.weights.Of(position)
		}
	}
	t.sum.Add(weight)
}

// addChildren adds all of a node's children but one. Those wholly within the limit come first, as they cost nothing.
func (t *tally) addChildren(node tree.Subtree, except int32) {
	keys := &t.children[node.Level]
	keys.measure(t.query, node)
	cut := t.leaves[:0]
	for i := range int32(tree.FanOut) {
		if keys.near[i] > t.limit {
			continue
		}
		switch weight := t.weights.OfSubtree(node.Child(i)); {
		case i == except || weight == 0:
			keys.strike(i)
		case keys.far[i] <= t.limit:
			t.sum.Add(weight)
			keys.strike(i)
		default:
			cut = append(cut, node.Child(i).ID)
		}
	}
	if node.Level == 1 {
		t.addLeaves(cut)
		return
	}
	for left := len(cut); left > 0 && !t.done(); left-- {
		i := keys.nearest()
		keys.strike(i)
		if node.Level == 2 {
			t.addLowestNode(node.Child(i).ID)
		} else {
			t.addChildren(node.Child(i), noChild)
		}
	}
}

// addLowestNode adds a node whose children are leaves. These need no order, so the kernels do all the work.
func (t *tally) addLowestNode(node int32) {
	t.work.nodes++
	t.probe.Lo, t.probe.Hi = t.limit.Next(), t.limit
	n, within, _ := t.isa.FilterBoxes(&t.probe, t.weights.Level(0), []int32{node}, t.leaves[:])
	t.sum.Add(within)
	t.addLeaves(t.leaves[:n])
}

func (t *tally) addLeaves(leaves []int32) {
	if len(leaves) == 0 || t.done() {
		return
	}
	t.work.leaves += len(leaves)
	t.probe.Lo, t.probe.Hi = t.limit.Next(), t.limit
	_, within := t.isa.WeighLeaves(&t.probe, t.weights.Leaves(), leaves)
	t.sum.Add(within)
}
