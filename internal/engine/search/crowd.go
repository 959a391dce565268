package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// A crowd is far more items at the k-th distance than rank k takes: a pile of duplicates, or the part of a flat
// set that lies under a query in the Chebyshev metric. No band is narrow enough to leave them out. So a crowd's
// distance is guessed, two counts that stop early prove it, and only its lowest rows are looked for.

// minCrowd is how many average items, beyond those that the rank takes, make a crowd.
const minCrowd = tree.LeafSize

// crowdSearch answers ranks that fall in a crowd.
type crowdSearch struct {
	*query
	tally *tally
	queue rowQueue
	keys  childKeys
	leaf  leafItems
	// found holds the positions that lowestRows returns.
	found []int32
}

// holds reports whether the keys from lo to hi are a crowd in which a goal's rank falls, and returns the weight below them.
func (c *crowdSearch) holds(g *goal, lo, hi metric.Key) (below float64, ok bool) {
	if lo > 0 {
		if below = c.tally.weigh(c.query, lo.Previous(), g.need, c.excluded); below >= g.need {
			return below, false
		}
	}
	enough := g.need + float64(minCrowd*c.weights.Total()/float64(c.tree.Len()))
	return below, c.tally.weigh(c.query, hi, enough, c.excluded) >= enough
}

// answerAt returns the exact answer, if that is a crowd of some key. hint is a likely witness, or [tree.None].
func (c *crowdSearch) answerAt(g *goal, key metric.Key, hint int32) (answer keyAnswer, ok bool) {
	if _, ok := c.holds(g, key, key); !ok {
		return keyAnswer{}, false
	}
	likelyEnd := int64(tree.NoRow)
	if hint != tree.None && c.canWitness(hint) && c.key(hint) == key {
		likelyEnd = c.tree.Row(hint)
	}
	// Where weights differ by many orders of magnitude, the crowd's may be all rounding.
	witnesses := c.lowestRows(1, key, key, likelyEnd)
	if len(witnesses) == 0 {
		return keyAnswer{}, false
	}
	answer = exactly(key, witnesses[0])
	answer.ties = math.MaxInt32
	return answer, true
}

// maySpread reports whether a crowd is likely to cover a region, rather than be a pile.
func (c *crowdSearch) maySpread() bool { return c.metric.Norm == metric.LInf }

// scannedPerFound returns how many items a scan reads in the time that a search of the tree takes to find one.
func (c *crowdSearch) scannedPerFound() int64 {
	if c.maySpread() {
		return 256 // Each of the lowest rows may have a leaf of its own.
	}
	return 16 // The lowest rows of a pile lie side by side.
}

// lowestRows returns, in order of row, the positions of the first n witnesses whose keys are from lo to hi, or
// of all if there are fewer. They probably end by the row likelyEnd. They are valid until the next call.
func (c *crowdSearch) lowestRows(n int, lo, hi metric.Key, likelyEnd int64) []int32 {
	if worthwhile := c.scannedPerFound() * int64(n); likelyEnd <= worthwhile && c.scanRows(n, lo, hi, 2*worthwhile) {
		return c.found
	}
	for maxRow := likelyEnd; ; maxRow = 4*maxRow + 1 {
		c.searchRows(n, lo, hi, int32(min(maxRow, tree.NoRow)))
		if len(c.found) == n || maxRow >= tree.NoRow {
			return c.found
		}
	}
}

// scanRows reads items in order of row, which is quickest where the crowd is a fair share of the set. It reports whether it found n in the first so many.
func (c *crowdSearch) scanRows(n int, lo, hi metric.Key, most int64) bool {
	low := c.tree.LowRows()
	c.found, c.probe.Lo, c.probe.Hi = c.found[:0], lo, hi
	most = min(most, int64(len(low.Positions)))
	for leaf := int32(0); int64(leaf)*tree.LeafSize < most && len(c.found) < n; leaf++ {
		c.work.leaves++
		count, _ := c.isa.FilterLeaves(&c.probe, &low.Leaves, []int32{leaf}, c.leaf.keys[:], c.leaf.positions[:])
		for _, i := range c.leaf.positions[:count] {
			if position := low.Positions[i]; len(c.found) < n && c.canWitness(position) {
				c.found = append(c.found, position)
			}
		}
	}
	return len(c.found) == n
}

// searchRows finds up to n among the rows up to maxRow, by always opening the subtree with the lowest row.
func (c *crowdSearch) searchRows(n int, lo, hi metric.Key, maxRow int32) {
	c.found, c.queue = c.found[:0], c.queue[:0]
	c.pushChildren(c.root(), lo, hi, maxRow)
	for len(c.found) < n && len(c.queue) > 0 {
		switch next := c.queue.pop(); {
		case next.isItem():
			c.found = append(c.found, next.position())
		case next.subtree().Level > 0:
			c.pushChildren(next.subtree(), lo, hi, maxRow)
		default:
			c.pushItems(next.subtree().ID, lo, hi, maxRow)
		}
	}
}

func (c *crowdSearch) pushChildren(node tree.Subtree, lo, hi metric.Key, maxRow int32) {
	c.keys.measure(c.query, node)
	for i := range int32(tree.FanOut) {
		child := node.Child(i)
		if row := c.tree.LowestRow(child); row <= maxRow && c.keys.near[i] <= hi && c.keys.far[i] >= lo && c.weights.OfSubtree(child) > 0 {
			c.queue.push(queuedSubtree(row, child))
		}
	}
}

func (c *crowdSearch) pushItems(leaf int32, lo, hi metric.Key, maxRow int32) {
	_, positions := c.leaf.filter(c.query, leaf, lo, hi)
	rows := c.tree.Rows()
	for _, position := range positions {
		if row := rows[position]; row <= maxRow && c.canWitness(position) {
			c.queue.push(queuedItem(row, position))
		}
	}
}

// eachCrowdGuess calls try on the keys at which the crowd of the last answer probably is now, until one call
// succeeds: that of the last answer's item, and that of the nearest item.
func (s *Searcher) eachCrowdGuess(h *History, try func(key metric.Key) bool) {
	q := &s.query
	if !h.warm || !h.crowded {
		return
	}
	first := q.key(h.item)
	if try(first) {
		return
	}
	second := q.key(s.nearestFirst.nearest(1, math.Inf(1))[0].Position)
	if second != first {
		try(second)
	}
}

// listLastCrowd lists the first k items within a radius, if the last answer fell in a crowd and this one does too.
func (s *Searcher) listLastCrowd(k int, radius float64, h *History) (list []Neighbor, ok bool) {
	q := &s.query
	if h.warm && h.crowded && k <= maxNearestFirst && !s.crowd.maySpread() {
		// One search takes a pile's rows in order, and needs no counts. The last pile bounds it.
		list = s.nearestFirst.nearest(k, min(radius, q.metric.Distance(q.key(h.item))))
		return list, s.nearestFirst.endsInCrowd()
	}
	s.eachCrowdGuess(h, func(key metric.Key) bool {
		list, ok = s.listIntoCrowd(k, radius, q.metric.Distance(key), h)
		return ok
	})
	return list, ok
}

// rowMargin is how many times the row of the last list's last item a list probably ends within.
const rowMargin = 1.5

// listIntoCrowd lists the first k items, if the last of them is in a crowd at some distance within a radius.
func (s *Searcher) listIntoCrowd(k int, radius, distance float64, h *History) (list []Neighbor, ok bool) {
	if distance > radius {
		return nil, false
	}
	q, c, l := &s.query, &s.crowd, &s.lister
	nearer := math.Nextafter(distance, 0)
	lo, hi := metric.Key(0), q.metric.KeyLimit(distance)
	if distance > 0 {
		lo = q.metric.KeyLimit(nearer).Next()
	}
	below, ok := c.holds(&h.goal, lo, hi)
	if !ok {
		return nil, false
	}
	l.list = l.list[:0]
	if below > 0 {
		l.list = append(l.list, l.within(k, nearer, nil)...)
	}
	likelyEnd := int64(rowMargin * float64(q.tree.Row(h.item)+1))
	for _, position := range c.lowestRows(k-len(l.list), lo, hi, likelyEnd) {
		l.list = append(l.list, Neighbor{distance, position, int32(q.tree.Row(position))})
	}
	return l.list, true
}
