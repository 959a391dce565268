package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
)

// Neighbor is an item and its distance.
type Neighbor struct {
	Distance float64
	Position int32
	row      int32
}

func (q *query) neighbor(key metric.Key, position int32) Neighbor {
	return Neighbor{q.metric.Distance(key), position, int32(q.tree.Row(position))}
}

// before is the order of every listing: by distance, and then by row.
func (a Neighbor) before(b Neighbor) bool {
	return a.Distance < b.Distance || a.Distance == b.Distance && a.row < b.row
}

func sortByComparing(list []Neighbor) {
	slices.SortFunc(list, func(a, b Neighbor) int {
		if a.Distance != b.Distance {
			return cmp.Compare(a.Distance, b.Distance)
		}
		return cmp.Compare(a.row, b.row)
	})
}

// neighborSorter is a bucket sort, with as many buckets as items. It goes by
// squared distance, which is spread about evenly in low dimensions.
type neighborSorter struct {
	spare []Neighbor
	ends  []int32
}

// smallBucket is the most items that are quicker to sort by insertion.
const smallBucket = 12

// sort returns the list in order. It may keep the list's space, and return other space instead.
func (s *neighborSorter) sort(list []Neighbor) []Neighbor {
	n, farthest := len(list), 0.0
	for _, item := range list {
		if item.Distance > farthest {
			farthest = item.Distance
		}
	}
	scale := float64(n-1) / (farthest * farthest)
	if n < 2 || math.IsInf(scale, 0) {
		sortByComparing(list)
		return list
	}
	bucket := func(item Neighbor) int { return min(int(item.Distance*item.Distance*scale), n-1) }

	// ends[b] is first where bucket b starts, and moves to its end as the bucket fills.
	ends := slices.Grow(s.ends[:0], n+1)[:n+1]
	clear(ends)
	for _, item := range list {
		ends[bucket(item)+1]++
	}
	for i := range n {
		ends[i+1] += ends[i]
	}
	sorted := slices.Grow(s.spare[:0], n)[:n]
	for _, item := range list {
		end := &ends[bucket(item)]
		sorted[*end] = item
		*end++
	}
	from := int32(0)
	for _, to := range ends[:n] {
		if to-from > smallBucket {
			sortByComparing(sorted[from:to])
		}
		from = to
	}
	// One pass of insertion finishes the small buckets, as no item leaves its own.
	for i := 1; i < n; i++ {
		for j := i; j > 0 && sorted[j].before(sorted[j-1]); j-- {
			sorted[j], sorted[j-1] = sorted[j-1], sorted[j]
		}
	}
	s.ends, s.spare = ends, list
	return sorted
}
