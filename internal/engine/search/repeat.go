package search

import (
	"slices"

	"github.com/geohost/geohost/internal/engine/tree"
)

// repeatedList lets consecutive listings from one point, as those of duplicate rows are, share a search whatever each leaves out.
type repeatedList struct {
	// point, which is embedded, k and radius are those of the last listing.
	point  []float64
	k      int
	radius float64
	// first holds the first items from that point with none left out, and complete tells that it holds all within the radius.
	first    []Neighbor
	complete bool
	// list is what answer returns.
	list []Neighbor
}

// note takes in a listing that is about to be made, and reports whether it repeats the last.
func (r *repeatedList) note(q *query, k int, radius float64) bool {
	if k == r.k && radius == r.radius && slices.Equal(q.point(), r.point) {
		return true
	}
	if r.point == nil {
		r.point = unsharedPoint(q.metric.Axes)
	}
	copy(r.point, q.point())
	r.k, r.radius, r.first, r.complete = k, radius, r.first[:0], false
	return false
}

// answer returns the list of a query that repeats the last, if enough is known of it.
func (r *repeatedList) answer(q *query) (list []Neighbor, ok bool) {
	list = r.first
	if q.excluded != tree.None {
		if i := slices.IndexFunc(list, func(n Neighbor) bool { return n.Position == q.excluded }); i >= 0 {
			r.list = append(append(r.list[:0], list[:i]...), list[i+1:]...)
			list = r.list
		}
	}
	return list[:min(r.k, len(list))], len(list) >= r.k || r.complete
}

// keep takes in the list of a query that repeats the last, and puts the item that it left out back in.
func (r *repeatedList) keep(q *query, list []Neighbor) {
	r.first, r.complete = append(r.first[:0], list...), len(list) < r.k
	if q.excluded == tree.None {
		return
	}
	item := q.neighbor(q.key(q.excluded), q.excluded)
	if i := slices.IndexFunc(list, item.before); i >= 0 {
		r.first = slices.Insert(r.first, i, item)
	} else if r.complete && item.Distance <= r.radius {
		r.first = append(r.first, item)
	}
}
