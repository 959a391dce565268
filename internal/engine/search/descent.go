package search

import (
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// descent sorts the whole set against a band of keys, level by level. A subtree wholly below
// the band is weighed unopened, one above it is dropped, and only the shell between is opened.
// So the work follows the band's surface, not the volume inside it.
//
// Between levels, every item that is not above the band is in exactly one of three places: counted
// in below, under an open node, or in a tied subtree. The band may shrink on the way, but not grow.
//
// The excluded item is treated like any other, and taken out at the end. But one that outweighs what
// is being measured would take the sum's accuracy with it. Then the descent bypasses it: it never
// opens the item's ancestors, and takes in their other children instead.
type descent struct {
	*query
	lo, hi metric.Key
	// open holds nodes, whose children are of childLevel. Once that is -1, it holds leaves.
	childLevel int
	open       []int32
	below      kernel.Sum
	tied       []tiedSubtree
	// bypassing tells that the excluded item's ancestors are left out.
	bypassing bool
	// slice, unless nil, is the copy whose leaves are open, in place of the tree's.
	slice *sliceCopy

	// Levels write their open nodes to two buffers in turn.
	buffers   [2][]int32
	childKeys levelKeys
}

// tiedSubtree is a subtree whose items all have one key.
type tiedSubtree struct {
	tree.Subtree
	key    metric.Key
	weight float64
}

// expansion is the result of sorting the open nodes' children against the band.
type expansion struct {
	// children meet the band, and below is the weight of those that are wholly under it.
	children []int32
	below    float64
	anyTied  bool
}

var rootOnly = []int32{0}

// begin starts at the root. A weighted excluded item is bypassed if it weighs more than bypassAbove, which is
// about the weight being measured. Where that is unknown, 0 bypasses any that has weight.
func (d *descent) begin(lo, hi metric.Key, bypassAbove float64) {
	d.lo, d.hi = lo, hi
	d.childLevel, d.open = d.tree.Top(), rootOnly
	d.below, d.tied, d.slice = kernel.Sum{}, d.tied[:0], nil
	d.bypassing = d.excluded != tree.None && d.weights.Weighted() && d.weights.Of(d.excluded) > bypassAbove
	if d.bypassing {
		d.open = nil
	}
}

// toLeaves runs a descent on a fixed band, down to its open leaves.
func (d *descent) toLeaves(lo, hi metric.Key) {
	d.begin(lo, hi, 0)
	for d.childLevel >= 0 {
		d.descend(d.expand())
	}
}

// expand sorts the open nodes' children, without yet moving down to them. A second call overwrites the first's children.
func (d *descent) expand() expansion {
	d.work.nodes += len(d.open)
	d.probe.Lo, d.probe.Hi = d.lo, d.hi
	level := d.weights.Level(d.childLevel)
	// The extra node makes room for the children that a bypass adds.
	children := kernel.Scratch(&d.buffers[d.childLevel&1], (len(d.open)+1)*tree.FanOut)
	const run = kernel.SumRun / tree.FanOut
	if len(d.open) <= run {
		n, below, anyTied := d.isa.FilterBoxes(&d.probe, level, d.open, children)
		return expansion{children[:n], below, anyTied}
	}
	var sum kernel.Sum
	total, anyTied := 0, false
	for nodes := range slices.Chunk(d.open, run) {
		n, below, tied := d.isa.FilterBoxes(&d.probe, level, nodes, children[total:])
		total += n
		sum.Add(below)
		anyTied = anyTied || tied
	}
	return expansion{children[:total], sum.Value(), anyTied}
}

// descend moves down to what expand returned.
func (d *descent) descend(e expansion) {
	if d.lo > 0 {
		d.below.Add(e.below)
	}
	// A tied leaf is as quick to open as to set aside.
	if e.anyTied && d.childLevel > 0 {
		e.children = d.setTiedAside(e.children)
	}
	if d.bypassing {
		e.children = d.appendSiblings(e.children)
	}
	d.childLevel, d.open = d.childLevel-1, e.children
}

// appendSiblings appends the siblings of the excluded item's ancestor on this level.
func (d *descent) appendSiblings(children []int32) []int32 {
	ancestor := tree.Ancestor(d.childLevel, d.excluded)
	parent := tree.Subtree{Level: d.childLevel + 1, ID: ancestor / tree.FanOut}
	for i := range int32(tree.FanOut) {
		if sibling := parent.Child(i); sibling.ID != ancestor && d.tree.LowestRow(sibling) != tree.NoRow {
			children = append(children, sibling.ID)
		}
	}
	return children
}

// setTiedAside returns the children that are not tied. Children come in the order of their parents.
func (d *descent) setTiedAside(children []int32) []int32 {
	near, far := d.childKeys.measure(d.query, d.childLevel, d.open, 0)
	rest, parent := children[:0], 0
	for _, id := range children {
		for d.open[parent] != id/tree.FanOut {
			parent++
		}
		child, i := tree.Subtree{Level: d.childLevel, ID: id}, parent*tree.FanOut+int(id%tree.FanOut)
		if near[i] == far[i] {
			d.tied = append(d.tied, tiedSubtree{child, near[i], d.weights.OfSubtree(child)})
		} else {
			rest = append(rest, id)
		}
	}
	return rest
}

// leafRun is the most leaves whose weights one call of a kernel sums accurately.
const leafRun = kernel.SumRun / tree.LeafSize

// collect ends a descent by gathering what is in the band. It leaves in below the weight under the band.
func (d *descent) collect(found *candidates) {
	d.work.leaves += len(d.open)
	d.probe.Lo, d.probe.Hi = d.lo, d.hi
	// The extra leaf makes room for the items that a bypass adds.
	keys, positions := found.resize((len(d.open) + 1) * tree.LeafSize)
	total, items := 0, d.weights.Leaves()
	if d.slice != nil {
		items = &d.slice.items
	}
	for leaves := d.open; len(leaves) > 0; {
		run := min(len(leaves), leafRun)
		n, below := d.isa.FilterLeaves(&d.probe, items, leaves[:run], keys[total:], positions[total:])
		total += n
		d.below.Add(below)
		leaves = leaves[run:]
	}
	for i := 0; d.slice != nil && i < total; i++ {
		positions[i] = d.slice.positions[positions[i]]
	}
	if len(d.tied) > 0 {
		d.placeTied()
	}
	found.keys, found.positions, found.tied = keys[:total], positions[:total], d.tied
	found.lo, found.hi = d.lo, d.hi
	d.eachCorrection(func(position int32, key metric.Key, weight float64) {
		switch {
		case key < d.lo:
			d.below.Add(weight)
		case key > d.hi:
			// It never counted.
		case position == d.excluded:
			found.removeExcluded()
		default:
			found.keys, found.positions = append(found.keys, key), append(found.positions, position)
		}
	})
}

// weigh ends a descent like collect, but only weighs the items under the band and those not above it.
func (d *descent) weigh() (below, atMost float64) {
	d.work.leaves += len(d.open)
	d.probe.Lo, d.probe.Hi = d.lo, d.hi
	d.placeTied()
	notAbove := d.below
	for _, subtree := range d.tied {
		notAbove.Add(subtree.weight)
	}
	for leaves := d.open; len(leaves) > 0; {
		run := min(len(leaves), leafRun)
		below, atMost := d.isa.WeighLeaves(&d.probe, d.weights.Leaves(), leaves[:run])
		d.below.Add(below)
		notAbove.Add(atMost)
		leaves = leaves[run:]
	}
	d.eachCorrection(func(_ int32, key metric.Key, weight float64) {
		if key < d.lo {
			d.below.Add(weight)
		}
		if key <= d.hi {
			notAbove.Add(weight)
		}
	})
	return d.below.Value(), notAbove.Value()
}

// eachCorrection passes on the weights that the excluded item leaves to be added at the end of
// a descent: those of its leaf's other items after a bypass, or else its own, negated.
func (d *descent) eachCorrection(correct func(position int32, key metric.Key, weight float64)) {
	// An item that weighs nothing needs no correction, and may be in no box.
	if d.excluded == tree.None || d.weights.Of(d.excluded) == 0 {
		return
	}
	if !d.bypassing {
		correct(d.excluded, d.key(d.excluded), -d.weights.Of(d.excluded))
		return
	}
	leaf := tree.Subtree{ID: tree.Ancestor(0, d.excluded)}
	for position := leaf.First(); position < d.tree.End(leaf); position++ {
		if position != d.excluded {
			correct(position, d.key(position), d.weights.Of(position))
		}
	}
}

// placeTied sorts the tied subtrees again, as the band may have shrunk since they were set aside.
func (d *descent) placeTied() {
	inBand := d.tied[:0]
	for _, subtree := range d.tied {
		if subtree.key < d.lo {
			d.below.Add(subtree.weight)
		} else if subtree.key <= d.hi {
			inBand = append(inBand, subtree)
		}
	}
	d.tied = inBand
}
