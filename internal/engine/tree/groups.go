package tree

import (
	"context"
	"math"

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
	b.reserveSpare()
	task := b.newSplitter()
	var divide func(p part)
	divide = func(p part) {
		// The weights are summed, and a group is listed, in the order given.
		s := b.settle(p).span
		size := float64(s.size())
		parts := min(math.Ceil(b.weightOf(s, items.Weights)/weight), size)
		if parts <= 1 || ctx.Err() != nil {
			groups = append(groups, b.order[s.from:s.to])
			return
		}
		rightSize := int(size * math.Floor(parts/2) / parts)
		left, right := task.splitAt(part{span: s}, s.size()-rightSize)
		divide(left)
		divide(right)
	}
	divide(part{span: span{0, b.size}})
	return groups, ctx.Err()
}

// weightOf sums a span's share of weights, which are in the order given, or nil where all are 1.
func (b *builder) weightOf(s span, weights []float64) float64 {
	if weights == nil {
		return float64(s.size())
	}
	total := 0.0
	for _, index := range b.order[s.from:s.to] {
		total += weights[index]
	}
	return total
}
