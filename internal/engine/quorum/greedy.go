package quorum

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// closeShare is the share of an item's k-th distance within which others start from its answer, without a search.
const closeShare = 1.0 / 4

// takeClusters removes the smallest cluster from left until less than k remains.
//
// Removal only raises k-th distances, so an old value is still a floor. And the k-th distance moves no more than
// the query does, so each answer is a floor for the items around it. Light items, whose searches are the
// costly ones, have k-th distances that span many others, so few of them are ever searched from.
func takeClusters(ctx context.Context, t *tree.Tree, left *tree.Weights, k float64) (clusters []Cluster, err error) {
	floors, err := firstFloors(ctx, t, k)
	if err != nil {
		return nil, err
	}
	s := t.Searcher(left)
	defer s.Release()
	var members []int32
	for taken := 0; left.Total() >= sdk.Threshold(k); taken += len(members) {
		centre, radius, err := smallest(ctx, s, floors, k)
		if err != nil {
			return nil, err
		}
		members = s.Gather(members[:0], k, radius)
		left.Remove(members)
		floors.Remove(members)
		clusters = append(clusters, Cluster{centre, radius, sortedRows(t, members)})
		sdk.Progress(ctx, "quorum", int64(taken), int64(t.Len()))
	}
	return clusters, nil
}

// firstFloors bounds the k-th distance of every item that weighs anything, before any is removed.
func firstFloors(ctx context.Context, t *tree.Tree, k float64) (*tree.Floors, error) {
	floors, m := make([]float64, t.Len()), t.Metric()
	err := parallel.Spans(ctx, len(floors), 2048, func(from, to int) error {
		s := t.Searcher(t.Weights())
		defer s.Release()
		var trail tree.Trail
		var point []float64
		embedded, searched, reach := make([]float64, m.Axes), make([]float64, m.Axes), 0.0
		for position := int32(from); position < int32(to); position++ {
			if t.Weights().Of(position) == 0 {
				floors[position] = math.Inf(1)
				continue
			}
			point = t.AppendPoint(point[:0], position)
			m.Embed(embedded, point)
			if step := float64(m.KeyBetween(embedded, searched).Length()); step < closeShare*reach {
				floors[position] = reach - step
				continue
			}
			s.Aim(point, tree.None)
			reach = float64(m.LengthOf(s.Kth(k, 0, &trail).Distance))
			floors[position] = reach
			copy(searched, embedded)
		}
		return nil
	})
	return t.Floors(floors), err
}

// smallest returns the item with the least k-th distance, and leaves s aimed at it.
func smallest(ctx context.Context, s *tree.Searcher, floors *tree.Floors, k float64) (centre []float64, radius float64, err error) {
	for last := int32(tree.None); ctx.Err() == nil; {
		position, floor := floors.Lowest()
		if position == last {
			return centre, radius, nil
		}
		centre, last = s.AppendPoint(centre[:0], position), position
		s.Aim(centre, tree.None)
		radius = s.Kth(k, 0, new(tree.Trail)).Distance
		reach := float64(s.Metric().LengthOf(radius))
		if reach <= floor {
			return centre, radius, nil
		}
		floors.Raise(centre, reach)
	}
	return nil, 0, ctx.Err()
}
