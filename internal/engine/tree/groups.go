package tree

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// Groups divides items, as a build does, into compact groups of at most about a
// given weight. It returns each group's indices among the items.
func Groups(ctx context.Context, m *metric.Metric, items sdk.Items, weight float64) (groups [][]int32, err error) {
	b, err := newBuilder(ctx, m, items, Borrowed)
	if err != nil {
		return nil, err
	}
	task, indices := splitter{b, &kernel.Selector{ISA: b.isa}, b.scratch}, make([]int32, b.size)
	var divide func(s span)
	divide = func(s span) {
		size := float64(s.size())
		parts := min(math.Ceil(b.weightOf(s, items.Weights)/weight), size)
		if parts <= 1 || ctx.Err() != nil {
			for i := s.from; i < s.to; i++ {
				indices[i] = int32(b.order[i])
			}
			groups = append(groups, indices[s.from:s.to])
			return
		}
		rightSize := int(size * math.Floor(parts/2) / parts)
		left, right := task.splitAt(s, s.size()-rightSize)
		divide(left)
		divide(right)
	}
	divide(span{0, b.size})
	return groups, ctx.Err()
}

// weightOf sums a span's share of weights, which are in the order given, or nil where all are 1.
func (b *builder) weightOf(s span, weights []float64) float64 {
	if weights == nil {
		return float64(s.size())
	}
	total := 0.0
	for _, index := range b.order[s.from:s.to] {
		total += weights[int(index)]
	}
	return total
}
