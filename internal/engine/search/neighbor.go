package search

import (
	"cmp"
	"slices"

	"github.com/geohost/geohost/internal/metric"
)

// Neighbor is an item and its distance.
type Neighbor struct {
	Distance float64
	Position int32
	row      int32
}

// Row returns the item's row.
func (a Neighbor) Row() int64 { return int64(a.row) }

// AppendPositions appends the position of each item of a list.
func AppendPositions(positions []int32, list []Neighbor) []int32 {
	for i := range list {
		positions = append(positions, list[i].Position)
	}
	return positions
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
