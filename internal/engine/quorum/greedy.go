package quorum

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// closeShare is the share of an item's k-th distance within which others start from its answer, without a search.
const closeShare = 1.0 / 4

// takeClusters removes the smallest cluster from left until less than k remains.
//
// Removal only raises k-th distances, so an old value is still a lower bound. And the k-th distance moves no more than
// the query does, so each answer is a lower bound for the items around it. Light items, whose searches are the
// costly ones, have k-th distances that span many others, so few of them are ever searched from.
func takeClusters(ctx context.Context, t *tree.Tree, left *tree.Weights, k float64) (clusters []Cluster, err error) {
	bounds, err := firstBounds(ctx, t, k)
	if err != nil {
		return nil, err
	}
	s := search.New(t, left)
	var members []int32
	for taken := 0; left.Total() >= sdk.Threshold(k); taken += len(members) {
		centre, radius, err := smallest(ctx, t, s, bounds, k)
		if err != nil {
			return nil, err
		}
		members = s.Gather(members[:0], k, radius)
		left.Remove(members)
		bounds.Remove(members)
		clusters = append(clusters, Cluster{centre, radius, sortedRows(t, members)})
		sdk.Progress(ctx, "quorum", int64(taken+len(members)), int64(t.Len()))
	}
	return clusters, nil
}

// boundedItems is how many items one task bounds: enough for its history to pay.
const boundedItems = 2048

// firstBounds bounds the k-th distance of every item that weighs anything, before any is removed.
func firstBounds(ctx context.Context, t *tree.Tree, k float64) (*search.LowerBounds, error) {
	bounds, m := make([]metric.Length, t.Len()), t.Metric()
	err := parallel.Spans(ctx, len(bounds), boundedItems, func(from, to int) error {
		s := search.New(t, t.Weights())
		var history search.History
		var point []float64
		// The last search was from the embedded point searched, and found kth.
		embedded, searched, kth := make([]float64, m.Axes), make([]float64, m.Axes), metric.Length(0)
		for position := int32(from); position < int32(to); position++ {
			if t.Weights().Of(position) == 0 {
				bounds[position] = metric.Length(math.Inf(1))
				continue
			}
			point = t.AppendPoint(point[:0], position)
			m.Embed(embedded, point)
			if step := m.KeyBetween(embedded, searched).Length(); step < closeShare*kth {
				bounds[position] = kth - step
				continue
			}
			s.SetQuery(point, tree.None)
			kth = m.LengthOf(s.Kth(k, 0, &history).Distance)
			bounds[position] = kth
			copy(searched, embedded)
		}
		return nil
	})
	return search.NewLowerBounds(t, bounds), err
}

// smallest returns the item with the least k-th distance, and leaves it as the searcher's query.
func smallest(ctx context.Context, t *tree.Tree, s *search.Searcher, bounds *search.LowerBounds, k float64) (centre []float64, radius float64, err error) {
	for last := int32(tree.None); ctx.Err() == nil; {
		position, bound := bounds.Lowest()
		if position == last {
			return centre, radius, nil
		}
		centre, last = t.AppendPoint(centre[:0], position), position
		s.SetQuery(centre, tree.None)
		radius = s.Kth(k, 0, new(search.History)).Distance
		kth := t.Metric().LengthOf(radius)
		if kth <= bound {
			return centre, radius, nil
		}
		bounds.Raise(centre, kth)
	}
	return nil, 0, ctx.Err()
}
