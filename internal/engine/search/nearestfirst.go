package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// maxNearestFirst is the largest k for which keeping the items in order, by insertion, is cheap.
const maxNearestFirst = 32

// nearestFirst finds the k nearest items, whatever they weigh, depth first, with each node's nearer children first.
//
// The list always holds the first k, by distance and then row, of the items seen so far.
// A subtree or an item is skipped only if it cannot come before the cutoff.
type nearestFirst struct {
	*query
	list [maxNearestFirst]Neighbor
	n, k int
	// cutoff is what an item must come before to be listed: the last of a full list, or else the radius.
	cutoff Neighbor
	// No key under tieFloor reports the cutoff's distance, and no key above limit can be listed.
	tieFloor, limit metric.Key

	// nearestLeftOut is the least distance of what was left out within the limit, and leftOutTies about how many items are as far.
	nearestLeftOut float64
	leftOutTies    int

	leaf leafItems
}

// nearest returns the k nearest items within a radius, in order. They are valid until the next search.
func (b *nearestFirst) nearest(k int, radius float64) []Neighbor {
	b.n, b.k, b.limit = 0, k, metric.MaxKey
	b.nearestLeftOut = math.Inf(1)
	b.setCutoff(Neighbor{Distance: radius, row: tree.NoRow})
	b.visit(b.root())
	return b.list[:b.n]
}

// lastIsTied reports whether some other item may be as far as the last of a full list.
func (b *nearestFirst) lastIsTied() bool {
	last := b.list[b.n-1].Distance
	return b.nearestLeftOut <= last || b.n > 1 && b.list[b.n-2].Distance == last
}

// endsInCrowd reports whether the list is full, and its last item seems to be in a crowd.
func (b *nearestFirst) endsInCrowd() bool {
	return b.n == b.k && b.nearestLeftOut <= b.cutoff.Distance && b.leftOutTies >= minCrowd
}

// leaveOut notes that so many items at a distance are not listed.
func (b *nearestFirst) leaveOut(distance float64, items int) {
	if distance < b.nearestLeftOut {
		b.nearestLeftOut, b.leftOutTies = distance, items
	} else if distance == b.nearestLeftOut {
		b.leftOutTies += items
	}
}

func (b *nearestFirst) setCutoff(cutoff Neighbor) {
	key := b.metric.Key(cutoff.Distance)
	b.cutoff, b.tieFloor = cutoff, key.TieFloor()
	b.limit = min(b.limit, key.TieCeiling())
}

func (b *nearestFirst) visit(node tree.Subtree) {
	var keys childKeys
	keys.measure(b.query, node)
	for {
		i := keys.nearest()
		key, child := keys.near[i], node.Child(i)
		if key > b.limit {
			return
		}
		keys.strike(i)
		// Only at the cutoff's own distance does the row decide.
		if key >= b.tieFloor && !(Neighbor{Distance: b.metric.Distance(key), row: b.tree.LowestRow(child)}).before(b.cutoff) {
			items := 1
			if key == keys.far[i] {
				items = tree.LeafSize
			}
			b.leaveOut(b.metric.Distance(key), items)
			continue
		}
		if child.Level == 0 {
			b.visitLeaf(child.ID)
		} else {
			b.visit(child)
		}
	}
}

func (b *nearestFirst) visitLeaf(leaf int32) {
	b.touch(leaf)
	keys, positions := b.leaf.filter(b.query, leaf, 0, b.limit)
	// One more than k is wanted, as one may be excluded.
	if wanted := b.k + 1; len(keys) > 2*wanted && len(keys) <= b.isa.MaxRanked() {
		// Selecting is cheaper than inserting items that later ones push out.
		key, _ := b.isa.Ranked(keys, wanted-1)
		b.limit = min(b.limit, key.TieCeiling())
	}
	for i, key := range keys {
		if key > b.limit || positions[i] == b.excluded {
			continue
		}
		if item := b.neighbor(key, positions[i]); item.before(b.cutoff) {
			b.insert(item)
		} else {
			b.leaveOut(item.Distance, 1)
		}
	}
}

// insert puts an item in its place, and drops the last of a list that was full.
func (b *nearestFirst) insert(item Neighbor) {
	if b.n == b.k {
		b.leaveOut(b.cutoff.Distance, 1)
	}
	b.n = min(b.n+1, b.k)
	at := b.n - 1
	for ; at > 0 && item.before(b.list[at-1]); at-- {
		b.list[at] = b.list[at-1]
	}
	b.list[at] = item
	if b.n == b.k {
		b.setCutoff(b.list[b.k-1])
	}
}
