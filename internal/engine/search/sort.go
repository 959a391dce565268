package search

import (
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
)

// sorter finds the first k of some items, in the order of a listing.
//
// Vectors put the keys nearly in order, a few at a time. Only then, and only as far as k, are they
// converted to distances and rows, and one pass of insertion mends what is left: ties and near ties.
type sorter struct {
	*query
	orderer kernel.Orderer

	// list is in order unless gaveUp is set, which it is once insertion has moved items too often.
	list   []Neighbor
	k      int
	moves  int
	gaveUp bool
	// greatest is the greatest key in the list, or of its first k once it has as many.
	greatest metric.Key

	spareKeys []metric.Key
	spareIDs  []int32
	byRow     []queued
}

// maxMovesPerItem is the mean number of moves past which sorting by comparisons is the quicker.
const maxMovesPerItem = 16

// maxSplits is how often a range of keys is halved, on one path, before its items are sorted by comparisons instead.
// Keys that are spread at all evenly never need as many, nor does a set of the most rows.
const maxSplits = 40

// first returns the first k of some candidates, of which none is a tied subtree. It may reorder them. The list is valid until the next call.
func (s *sorter) first(k int, found *candidates) []Neighbor {
	keys, positions, hi := found.keys, found.positions, found.hi
	s.list = slices.Grow(s.list[:0], len(keys))
	s.k, s.moves, s.gaveUp, s.greatest = k, maxMovesPerItem*len(keys), false, 0
	if len(keys) == 1 {
		s.list = append(s.list, s.neighbor(keys[0], positions[0]))
		return s.list
	}
	s.appendRange(keys, positions, 0, hi, maxSplits)
	if s.gaveUp {
		sortByComparing(s.list)
	}
	return s.list[:min(k, len(s.list))]
}

// appendRange appends items whose keys are from lo to hi, and above those of the list. It is a quicksort whose
// pivot is the middle of the range, as keys are spread about evenly in low dimensions, and it stops once it has k.
func (s *sorter) appendRange(keys []metric.Key, positions []int32, lo, hi metric.Key, splits int) {
	for len(keys) > 0 && (len(s.list) < s.k || lo <= s.greatest.TieCeiling()) {
		if len(keys) <= s.isa.MaxOrdered() {
			s.appendFew(keys, positions, lo, hi)
			return
		}
		if lo == hi {
			s.appendTied(hi, positions)
			return
		}
		if splits == 0 {
			s.appendUnsplit(keys, positions, hi)
			return
		}
		splits--
		pivot := lo + metric.Key((hi-lo)/2)
		n := s.isa.Split(keys, positions, pivot, kernel.Scratch(&s.spareKeys, len(keys)), kernel.Scratch(&s.spareIDs, len(keys)))
		if n == 0 || n == len(keys) {
			// The keys fill less than half of their range.
			lo, hi = s.isa.KeyRange(keys)
			continue
		}
		s.appendRange(keys[:n], positions[:n], lo, pivot, splits)
		keys, positions, lo = keys[n:], positions[n:], pivot
	}
}

// appendFew appends items whose keys are from lo to hi, until no more of them can be among the first k.
func (s *sorter) appendFew(keys []metric.Key, positions []int32, lo, hi metric.Key) {
	order, tolerance := s.orderer.Order(s.isa, keys, lo, hi)
	wanted := min(max(s.k-len(s.list), 0), len(order))
	// Each key is within the tolerance of its place, so this bounds those that are wanted.
	if wanted > 0 {
		s.greatest = keys[order[wanted-1]] + tolerance
	}
	for limit := s.greatest.TieCeiling() + tolerance; wanted < len(order) && keys[order[wanted]] <= limit; {
		wanted++
	}
	start := len(s.list)
	s.list = s.list[:start+wanted]
	added, rows := s.list[start:], s.tree.Rows()
	if s.metric.Flat {
		for j, i := range order[:len(added)] {
			added[j] = Neighbor{float64(keys[i].Length()), positions[i], rows[positions[i]]}
		}
	} else {
		for j, i := range order[:len(added)] {
			added[j] = s.neighbor(keys[i], positions[i])
		}
	}
	s.mend(start)
}

// appendTied appends, of some items that have one key, the k with the lowest rows.
func (s *sorter) appendTied(key metric.Key, positions []int32) {
	items, rows := s.byRow[:0], s.tree.Rows()
	for _, position := range positions {
		items = append(items, queuedItem(rows[position], position))
	}
	s.byRow = items
	slices.Sort(items)
	start, distance := len(s.list), s.metric.Distance(key)
	for _, item := range items[:min(s.k, len(items))] {
		s.list = append(s.list, Neighbor{distance, item.position(), rows[item.position()]})
	}
	s.greatest = key
	s.mend(start)
}

// appendUnsplit appends all of some items that splitting does not separate.
func (s *sorter) appendUnsplit(keys []metric.Key, positions []int32, hi metric.Key) {
	start := len(s.list)
	for i, key := range keys {
		s.list = append(s.list, s.neighbor(key, positions[i]))
	}
	s.greatest = hi
	sortByComparing(s.list[start:])
	s.mend(start)
}

// mend inserts the items from start on into the ordered list before them.
func (s *sorter) mend(start int) {
	list := s.list
	for i := max(start, 1); i < len(list); i++ {
		if list[i].Distance > list[i-1].Distance {
			continue
		}
		if s.moves < 0 {
			s.gaveUp = true
			return
		}
		item, at := list[i], i
		for ; at > 0 && item.before(list[at-1]); at-- {
			list[at] = list[at-1]
		}
		list[at] = item
		s.moves -= i - at
	}
}
