package search

import (
	"github.com/geohost/geohost/internal/metric"
)

// Ball returns the keys and the positions of the items that [Searcher.Within] lists, but in no order,
// which saves most of the time where they are many. They are valid until the next search.
func (s *Searcher) Ball(radius float64, h *History) (keys []metric.Key, positions []int32) {
	l := &s.lister
	l.collectWithin(radius, h)
	return l.found.keys, l.found.positions
}
