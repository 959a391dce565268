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

	// Many items are first dealt into buckets of keys. Bucket b ends at ends[b].
	dealtKeys      []metric.Key
	dealtPositions []int32
	buckets, ends  []int32
}

// maxMovesPerItem is the mean number of moves past which sorting by comparisons is the quicker.
const maxMovesPerItem = 16

// first returns the first k of some items, whose keys are at most hi. The list is valid until the next call.
func (s *sorter) first(k int, keys []metric.Key, positions []int32, hi metric.Key) []Neighbor {
	s.list = slices.Grow(s.list[:0], len(keys))
	s.k, s.moves, s.gaveUp, s.greatest = k, maxMovesPerItem*len(keys), false, 0
	if len(keys) <= s.isa.MaxOrdered() {
		s.appendFew(keys, positions, 0, hi)
	} else {
		s.appendMany(keys, positions)
	}
	if s.gaveUp {
		sortByComparing(s.list)
	}
	return s.list[:min(k, len(s.list))]
}

// appendMany deals items into buckets, of about a quarter of the most that can be ordered at once, and appends those in turn.
func (s *sorter) appendMany(keys []metric.Key, positions []int32) {
	lo, hi := s.isa.KeyRange(keys)
	count := 4*len(keys)/s.isa.MaxOrdered() + 1
	s.deal(keys, positions, lo, hi, count)
	from := int32(0)
	for _, to := range s.ends[:count] {
		keys, positions := s.dealtKeys[from:to], s.dealtPositions[from:to]
		from = to
		if len(keys) == 0 {
			continue
		}
		lo, hi := s.isa.KeyRange(keys)
		switch {
		case len(s.list) >= s.k && lo > s.greatest.TieCeiling():
			return
		case len(keys) <= s.isa.MaxOrdered():
			s.appendFew(keys, positions, lo, hi)
		default:
			s.appendCrowded(keys, positions, hi)
		}
	}
}

// deal is a counting sort into so many buckets of equal width. Keys are spread about evenly in low dimensions.
func (s *sorter) deal(keys []metric.Key, positions []int32, lo, hi metric.Key, count int) {
	// Even the greatest key falls short of count, and the floor keeps the scale finite.
	scale := (metric.Key(count) - 0.5) / max(hi-lo, metric.MinLength.Key())
	buckets, ends := kernel.Scratch(&s.buckets, len(keys)), kernel.Scratch(&s.ends, count+1)
	clear(ends)
	for i, key := range keys {
		bucket := int32((key - lo) * scale)
		buckets[i] = bucket
		ends[bucket+1]++
	}
	// ends[b] is now made the start of bucket b, and moves to its end as the bucket fills.
	for b := range count {
		ends[b+1] += ends[b]
	}
	dealtKeys, dealtPositions := kernel.Scratch(&s.dealtKeys, len(keys)), kernel.Scratch(&s.dealtPositions, len(keys))
	for i, bucket := range buckets {
		at := ends[bucket]
		ends[bucket] = at + 1
		dealtKeys[at], dealtPositions[at] = keys[i], positions[i]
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

// appendCrowded appends all of a bucket that is too full to order at once.
func (s *sorter) appendCrowded(keys []metric.Key, positions []int32, hi metric.Key) {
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
