package search

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// Parts is a neighbourhood as whole subtrees and single items. Which they are, and their order, follow from the
// tree and the query alone, and never from a guess, so sums over them have the same bits however they were found.
type Parts struct {
	Subtrees  []tree.Subtree
	Positions []int32
	// Count is the number of items in both.
	Count int
}

// PartsWithin returns the items that [Searcher.Within] lists, at a cost that follows the ball's surface.
// The searcher must weigh by [tree.Tree.Counts]. The parts are valid until the next search.
func (s *Searcher) PartsWithin(radius float64) *Parts {
	p := &s.divider
	limit := p.keyLimit(radius)
	p.divide(limit.Next(), limit, nil)
	return &p.parts
}

// NearestParts is [Searcher.PartsWithin] for the items that [Searcher.Neighbors] lists. There must be k items besides the excluded one.
func (s *Searcher) NearestParts(k int, radius float64, h *History) *Parts {
	p := &s.divider
	p.divided = false
	key, ok := p.tryGuess(k, radius, h)
	if !ok {
		key = p.key(s.Kth(float64(k), 0, h).Witness)
	}
	if p.metric.Distance(key) > radius {
		return s.PartsWithin(radius)
	}
	lo, hi := key.TieFloor(), key.TieCeiling()
	if !p.divided || p.lo != coarse(lo) || p.hi < hi {
		p.divide(coarse(lo), hi, nil)
	}
	p.keepBelow(lo, hi)
	p.takeTies(k)
	return &p.parts
}

// coarse rounds a key down to one of four steps in each doubling. Subtrees are whole only below the coarse
// k-th key, which a guess usually gets right, so that one descent both finds that key and divides the items.
func coarse(key metric.Key) metric.Key {
	const droppedBits = 50
	return metric.Key(math.Float64frombits(math.Float64bits(float64(key)) >> droppedBits << droppedBits))
}

// divider divides a neighbourhood into its parts.
type divider struct {
	*query
	parts Parts
	// divided tells that the parts are what divide made of the keys lo and hi, for the current query.
	divided bool
	lo, hi  metric.Key
	// keys goes with the positions that divide finds.
	keys []metric.Key
	// ties holds what is about as far as the k-th item, and is not yet among the parts.
	ties []tie

	// Levels write their open nodes to two buffers in turn.
	buffers  [2][]int32
	met      []int32
	queue    rowQueue
	band     []metric.Key
	selector kernel.Selector
}

// tie is an item, or a tied subtree, with its key and its number of items.
type tie struct {
	queued
	key   metric.Key
	count int
}

// tryGuess divides the items by the band that a history predicts, and returns the k-th key if that is a single item's in the band.
func (d *divider) tryGuess(k int, radius float64, h *History) (key metric.Key, ok bool) {
	h.setRank(d.query, float64(k), 0)
	if !h.warm || h.crowded {
		return 0, false
	}
	step := h.stepTo(d.query)
	shortest, longest := h.predict(d.query, step, 0)
	if h.tracking || !(longest < metric.MaxLength) || d.metric.Distance(h.length.Key()) > radius {
		return 0, false
	}
	lo, hi := max(shortest, 0).Key().TieFloor(), longest.Key().TieCeiling()
	likely := coarse(h.length.Key())
	key, ok = d.selectFrom(k, likely, lo, hi, h)
	if !ok && d.divided && len(d.ties) == 0 && lo < likely {
		key, ok = d.selectFrom(k, coarse(likely.Previous()), lo, likely, h)
	}
	if ok {
		h.recordLength(d.query, key.Length(), tree.None, step)
	}
	return key, ok
}

// selectFrom divides the items with whole subtrees below the key inner, and looks for the k-th key from there and from lo, up to hi.
func (d *divider) selectFrom(k int, inner, lo, hi metric.Key, h *History) (key metric.Key, ok bool) {
	if d.divide(inner, hi.TieCeiling(), h); !d.divided {
		return 0, false
	}
	lo = max(lo, inner)
	band := kernel.Scratch(&d.band, len(d.keys))
	n, below := d.isa.Narrow(d.keys, lo, hi, band)
	below += d.parts.Count - len(d.keys)
	for _, t := range d.ties {
		if t.key >= lo {
			return 0, false
		}
		below += t.count
	}
	if below >= k || below+n < k {
		return 0, false
	}
	d.selector.ISA = d.isa
	key, _ = d.selector.Select(&kernel.Pool{Keys: band[:n], Total: float64(n), Lo: lo, Hi: hi}, float64(k-below))
	return key, true
}

// divide sets the parts to the largest subtrees that are wholly below the key lo, and the other items up to hi.
// But it leaves in ties the tied subtrees from lo to hi. The excluded item's ancestors are always opened.
// Given a history, it gives up where it would open more than a good guess does.
func (d *divider) divide(lo, hi metric.Key, h *History) {
	d.divided, d.lo, d.hi = false, lo, hi
	d.parts.Subtrees, d.parts.Count, d.ties = d.parts.Subtrees[:0], 0, d.ties[:0]
	open := rootOnly
	for level := d.tree.Top(); level >= 0; level-- {
		d.work.nodes += len(open)
		d.probe.Lo, d.probe.Hi = lo, hi
		cut := kernel.Scratch(&d.buffers[level&1], len(open)*tree.FanOut)
		n, below, anyTied := d.isa.FilterBoxes(&d.probe, d.weights.Level(level), open, cut)
		cut = cut[:n]
		if below > 0 {
			cut = d.takeInner(level, open, cut)
		}
		if anyTied {
			cut = d.setTiedAside(level, cut, lo)
		}
		if h != nil && len(cut) > h.maxOpen(level) {
			return
		}
		open = cut
	}
	d.work.leaves += len(open)
	d.probe.Lo, d.probe.Hi = 0, hi
	keys, positions := kernel.Scratch(&d.keys, len(open)*tree.LeafSize), kernel.Scratch(&d.parts.Positions, len(open)*tree.LeafSize)
	n, _ := d.isa.FilterLeaves(&d.probe, d.weights.Leaves(), open, keys, positions)
	if d.excluded != tree.None {
		if i := slices.Index(positions[:n], d.excluded); i >= 0 {
			copy(keys[i:], keys[i+1:n])
			copy(positions[i:], positions[i+1:n])
			n--
		}
	}
	d.keys, d.parts.Positions = keys[:n], positions[:n]
	d.parts.Count += n
	d.divided = true
}

// takeInner takes the children of some nodes that are below the probe's band, given those that it cuts. It returns the children to open.
func (d *divider) takeInner(level int, nodes, cut []int32) (open []int32) {
	d.probe.Lo = 0
	met := kernel.Scratch(&d.met, len(nodes)*tree.FanOut)
	n, _, _ := d.isa.FilterBoxes(&d.probe, d.weights.Level(level), nodes, met)
	open = cut
	for _, id := range met[:n] {
		switch child := (tree.Subtree{Level: level, ID: id}); {
		case len(cut) > 0 && cut[0] == id:
			cut = cut[1:]
		case child.Spans(d.excluded):
			open = append(open, id)
		default:
			d.takeSubtree(child)
		}
	}
	return open
}

// setTiedAside returns the subtrees that are not tied at a key from lo on.
func (d *divider) setTiedAside(level int, ids []int32, lo metric.Key) []int32 {
	var keys childKeys
	rest, parent := ids[:0], int32(tree.None)
	for _, id := range ids {
		if id/tree.FanOut != parent {
			parent = id / tree.FanOut
			keys.measure(d.query, tree.Subtree{Level: level + 1, ID: parent})
		}
		s, key := tree.Subtree{Level: level, ID: id}, keys.near[id%tree.FanOut]
		if key == keys.far[id%tree.FanOut] && key >= lo && !s.Spans(d.excluded) {
			d.ties = append(d.ties, tie{queuedSubtree(d.tree.LowestRow(s), s), key, d.size(s)})
		} else {
			rest = append(rest, id)
		}
	}
	return rest
}

// keepBelow leaves in the parts all that is below the key lo, and in the ties all that is from lo to hi.
func (d *divider) keepBelow(lo, hi metric.Key) {
	ties := d.ties[:0]
	for _, t := range d.ties {
		if t.key < lo {
			d.take(t.queued)
		} else if t.key <= hi {
			ties = append(ties, t)
		}
	}
	d.ties = ties
	positions, n := d.parts.Positions, 0
	for from := 0; from < len(positions); from++ {
		if from, n = packBelow(d.keys, positions, from, n, lo, hi); from < len(positions) {
			d.ties = append(d.ties, tie{queuedItem(d.tree.Rows()[positions[from]], positions[from]), d.keys[from], 1})
		}
	}
	d.parts.Positions = positions[:n]
	d.parts.Count -= len(positions) - n
}

// packBelow moves the positions from one index on whose keys are below lo to another index on, until it meets a
// key from lo to hi. It returns the two indices that it reached. Keys order as their bits do, which needs no branch.
func packBelow(keys []metric.Key, positions []int32, from, to int, lo, hi metric.Key) (int, int) {
	first := math.Float64bits(float64(lo))
	width := math.Float64bits(float64(hi)) - first
	for keys = keys[:len(positions)]; uint(from) < uint(len(keys)); from++ {
		above := math.Float64bits(float64(keys[from])) - first
		if above <= width {
			break
		}
		positions[to] = positions[from]
		to += int(above >> 63)
	}
	return from, to
}

// takeTies takes ties in order of distance and then row, until the parts have k items.
func (d *divider) takeTies(k int) {
	for d.parts.Count < k && len(d.ties) > 0 {
		least := math.Inf(1)
		for _, t := range d.ties {
			least = min(least, d.metric.Distance(t.key))
		}
		d.queue = d.queue[:0]
		farther, count := d.ties[:0], 0
		for _, t := range d.ties {
			if d.metric.Distance(t.key) > least {
				farther = append(farther, t)
			} else {
				d.queue.push(t.queued)
				count += t.count
			}
		}
		d.ties = farther
		if d.parts.Count+count > k {
			d.takeLowestRows(k)
			return
		}
		for _, next := range d.queue {
			d.take(next)
		}
	}
}

// takeLowestRows takes from the queue until the parts have k items. A subtree stays whole if it fits and all its
// rows are the next. The build leaves a pile in order of row, so only one subtree of each level is opened there.
func (d *divider) takeLowestRows(k int) {
	for d.parts.Count < k {
		next := d.queue.pop()
		if next.isItem() || d.parts.Count+d.size(next.subtree()) <= k && d.precedesQueue(next.subtree()) {
			d.take(next)
		} else {
			d.pushParts(next.subtree())
		}
	}
}

// precedesQueue reports whether all of a subtree's rows are below those in the queue.
func (d *divider) precedesQueue(s tree.Subtree) bool {
	return len(d.queue) == 0 || queuedItem(d.tree.HighestRow(s), 0) < d.queue[0]
}

// pushParts queues a leaf's items, or a node's children.
func (d *divider) pushParts(s tree.Subtree) {
	if s.Level == 0 {
		for position := s.First(); position < d.tree.End(s); position++ {
			d.queue.push(queuedItem(d.tree.Rows()[position], position))
		}
		return
	}
	for i := range int32(tree.FanOut) {
		if row := d.tree.LowestRow(s.Child(i)); row != tree.NoRow {
			d.queue.push(queuedSubtree(row, s.Child(i)))
		}
	}
}

func (d *divider) take(next queued) {
	if next.isItem() {
		d.parts.Positions = append(d.parts.Positions, next.position())
		d.parts.Count++
	} else {
		d.takeSubtree(next.subtree())
	}
}

func (d *divider) takeSubtree(s tree.Subtree) {
	d.parts.Subtrees = append(d.parts.Subtrees, s)
	d.parts.Count += d.size(s)
}

func (d *divider) size(s tree.Subtree) int { return int(d.weights.OfSubtree(s)) }
