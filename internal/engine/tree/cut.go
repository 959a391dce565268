package tree

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/sdk"
)

// Cut divides a set, as a build does, into compact groups of at most about a
// given weight. It returns each group's indices in the data.
func Cut(ctx context.Context, data sdk.Dataset, weight float64, unit kernel.ISA) (groups [][]int32, err error) {
	b, err := newBuilder(ctx, data, Borrowed, unit)
	if err != nil {
		return nil, err
	}
	selector, indices := &kernel.Selector{ISA: unit}, make([]int32, b.size)
	var cut func(s span)
	cut = func(s span) {
		total := float64(s.to - s.from)
		if data.Weights != nil {
			total = 0
			for _, index := range b.order[s.from:s.to] {
				total += data.Weights[int(index)]
			}
		}
		parts := min(math.Ceil(total/weight), float64(s.to-s.from))
		if parts <= 1 || ctx.Err() != nil {
			for i := s.from; i < s.to; i++ {
				indices[i] = int32(b.order[i])
			}
			groups = append(groups, indices[s.from:s.to])
			return
		}
		// The left is the larger side, so the right fits the scratch space.
		size := s.to - s.from
		left, right := b.splitAt(s, size-int(float64(size)*math.Floor(parts/2)/parts), selector, b.spare)
		cut(left)
		cut(right)
	}
	cut(span{0, b.size})
	return groups, ctx.Err()
}
