package density

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

const (
	// light is the share of the cap under which a cluster is worth trying to dissolve.
	light = 0.6
	// nearCentres is how many near centres are searched for one that is still there.
	nearCentres = 8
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
	t, err := c.treeOf(ctx, centres)
	if err != nil {
		return err
	}
	s := search.New(t, t.Counts())
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(weights[a], weights[b]) })
	gains := map[int64]float64{}
	var moves []search.Neighbor
	for _, i := range order {
		if weights[i] > light*c.limit || ctx.Err() != nil {
			continue
		}
		members := groups[i]
		groups[i], moves = nil, moves[:0]
		clear(gains)
		for _, item := range members {
			s.SetQuery(c.point(item), tree.None)
			near := s.Neighbors(min(nearCentres, len(centres)), math.Inf(1), nil)
			at := slices.IndexFunc(near, func(n search.Neighbor) bool { return groups[t.Row(n.Position)] != nil })
			if at < 0 {
				break
			}
			next := t.Row(near[at].Position)
			gains[next] += c.weight(item)
			if sdk.Threshold(weights[next]+gains[next]) > c.limit {
				break
			}
			moves = append(moves, near[at])
		}
		if len(moves) < len(members) {
			groups[i] = members
			continue
		}
		for j, item := range members {
			next := t.Row(moves[j].Position)
			c.centre[item], c.distance[item] = centres[next], moves[j].Distance
			groups[next], weights[next] = append(groups[next], item), weights[next]+c.weight(item)
		}
	}
	return ctx.Err()
}
