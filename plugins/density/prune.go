package density

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

const (
	// light is the share of the cap under which a cluster is worth trying to dissolve.
	light = 0.6
	// heirs is how many near centres are searched for one that is still there.
	heirs = 8
)

// prune drops each light cluster's centre if the next nearest centres have room for its members.
func (c *clusterer) prune(ctx context.Context, groups [][]int32) error {
	centres, weights, order := make([]int32, len(groups)), make([]float64, len(groups)), make([]int, len(groups))
	for i, group := range groups {
		centres[i], order[i] = c.centre[group[0]], i
		for _, item := range group {
			weights[i] += c.weight(item)
		}
	}
	t, err := c.plant(ctx, centres)
	if err != nil {
		return err
	}
	s := t.Searcher(t.Counts())
	defer s.Release()
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(weights[a], weights[b]) })
	gains := map[int64]float64{}
	var moves []tree.Neighbor
	for _, i := range order {
		if weights[i] > light*c.limit || ctx.Err() != nil {
			continue
		}
		members := groups[i]
		groups[i], moves = nil, moves[:0]
		clear(gains)
		for _, item := range members {
			s.Aim(c.point(item), tree.None)
			near := s.Neighbors(min(heirs, len(centres)), math.Inf(1), nil)
			at := slices.IndexFunc(near, func(n tree.Neighbor) bool { return groups[t.Row(n.Position)] != nil })
			if at < 0 {
				break
			}
			heir := t.Row(near[at].Position)
			if gains[heir] += c.weight(item); sdk.Threshold(weights[heir]+gains[heir]) > c.limit {
				break
			}
			moves = append(moves, near[at])
		}
		if len(moves) < len(members) {
			groups[i] = members
			continue
		}
		for j, item := range members {
			heir := t.Row(moves[j].Position)
			c.centre[item], c.distance[item] = centres[heir], moves[j].Distance
			groups[heir], weights[heir] = append(groups[heir], item), weights[heir]+c.weight(item)
		}
	}
	return ctx.Err()
}
