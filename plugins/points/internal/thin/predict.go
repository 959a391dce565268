package thin

import (
	"context"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// searchSpan is enough searches to repay setting up a searcher for them.
const searchSpan = 2048

// predictKept thins some points among themselves, in their order, and returns the ascending indices of those that
// are left, which include 0. It measures by the metric, from which an oracle's own distances may differ.
// Without a metric, it leaves them all.
func predictKept(ctx context.Context, m *metric.Metric, points sdk.Points, radius float64) ([]int32, error) {
	if m == nil {
		return ascending(points.Len()), nil
	}
	t, err := tree.Build(ctx, m, sdk.Items{Points: points}, tree.Borrowed)
	if err != nil {
		return nil, err
	}
	// A point with no other within the radius needs no search in its turn, and those are found on all cores.
	crowded := make([]bool, t.Len())
	err = parallel.Spans(ctx, t.Len(), searchSpan, func(from, to int) error {
		search.New(t, t.Counts()).ItemsReach(crowded, int32(from), int32(to), 2, radius)
		return nil
	})
	if err != nil {
		return nil, err
	}
	var left []int32
	var history search.History
	searcher, covered := search.New(t, t.Counts()), make([]bool, t.Len())
	for i, position := range t.ByRow() {
		if covered[position] {
			continue
		}
		left = append(left, int32(i))
		if !crowded[position] {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		searcher.SetQuery(points.At(i), tree.None)
		_, near := searcher.Ball(radius, &history)
		for _, other := range near {
			covered[other] = true
		}
	}
	return left, nil
}
