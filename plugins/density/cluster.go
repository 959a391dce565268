package density

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/search"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/locality"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// Clustering holds, for each row of a set, the row of its nearest centre and the distance to it.
type Clustering struct {
	Rows, Centers []int64
	Distances     []float64
}

// fill is the share of the cap that a first group takes. The rest is room for what it gains when rows go to their nearest centres.
const fill = 0.85

// Cluster picks centres among an oracle's points so that, with each row at its
// nearest centre (the lowest row among ties), no cluster weighs over maxSize.
func Cluster(ctx context.Context, source sdk.Oracle, maxSize float64) (Clustering, error) {
	if !(maxSize > 0) {
		return Clustering{}, invalid("the size cap, %v, must be positive", maxSize)
	}
	data, m, err := readPoints(ctx, source, "density.cluster")
	if err != nil {
		return Clustering{}, err
	}
	c := &clusterer{Dataset: data, metric: m, limit: maxSize}
	groups, err := tree.Groups(ctx, m, data.Items, fill*maxSize)
	if err != nil {
		return Clustering{}, err
	}
	c.centre, c.distance = make([]int32, data.Len()), make([]float64, data.Len())
	fresh := make([]int32, len(groups))
	err = parallel.Spans(ctx, len(groups), 64, func(from, to int) error {
		for i := from; i < to; i++ {
			fresh[i] = c.central(groups[i])
			for _, item := range groups[i] {
				c.centre[item], c.distance[item] = fresh[i], c.metric.Between(c.point(item), c.point(fresh[i]))
			}
		}
		return nil
	})
	// Centres are only ever added, so no cluster grows again once it fits.
	for err == nil && len(fresh) > 0 {
		groups, err = c.assign(ctx, groups, fresh)
		if err == nil {
			fresh, err = c.splitOverfull(groups)
		}
	}
	if err == nil {
		err = c.prune(ctx, groups)
	}
	if err != nil {
		return Clustering{}, err
	}
	centres := make([]int64, data.Len())
	for i, item := range c.centre {
		centres[i] = data.Rows[item]
	}
	return Clustering{data.Rows, centres, c.distance}, nil
}

// clusterer numbers the items from 0, in order of row.
type clusterer struct {
	sdk.Dataset
	metric   *metric.Metric
	limit    float64
	centre   []int32
	distance []float64
}

func (c *clusterer) point(item int32) []float64 { return c.Points.At(int(item)) }

func (c *clusterer) weight(item int32) float64 {
	if c.Weights == nil {
		return 1
	}
	return c.Weights[item]
}

// central returns the member nearest to a group's mean.
func (c *clusterer) central(group []int32) (best int32) {
	axes := c.metric.Axes
	mean, embedded := make([]float64, axes), make([]float64, axes*len(group))
	for i, item := range group {
		c.metric.Embed(embedded[i*axes:][:axes], c.point(item))
		for axis := range mean {
			mean[axis] += embedded[i*axes+axis] / float64(len(group))
		}
	}
	least := metric.Key(math.Inf(1))
	for i, item := range group {
		if key := c.metric.KeyBetween(mean, embedded[i*axes:]); key < least {
			best, least = item, key
		}
	}
	return best
}

// treeOf builds a tree whose rows index centres, which ascend.
func (c *clusterer) treeOf(ctx context.Context, centres []int32) (*tree.Tree, error) {
	points := sdk.Points{Dim: c.Points.Dim, Coords: locality.Gather(nil, c.Points, centres)}
	return tree.Build(ctx, c.metric, sdk.Items{Points: points}, tree.Borrowed)
}

// underHalf is a half, less far more than the rounding of any distance.
const underHalf = 1 / 2.001

// assign moves each item to a fresh centre if that is nearer, and returns the clusters.
func (c *clusterer) assign(ctx context.Context, groups [][]int32, fresh []int32) ([][]int32, error) {
	slices.Sort(fresh)
	t, err := c.treeOf(ctx, fresh)
	if err != nil {
		return nil, err
	}
	err = parallel.Spans(ctx, len(groups), 16, func(from, to int) error {
		s := search.New(t, t.Counts())
		var coords []float64
		var movable []int32
		for _, group := range groups[from:to] {
			// An item under half way to the nearest fresh centre stays where it is.
			own, safe := c.centre[group[0]], math.Inf(1)
			s.SetQuery(c.point(own), tree.None)
			for _, found := range s.Neighbors(min(2, len(fresh)), safe, nil) {
				if fresh[t.Row(found.Position)] != own {
					safe = min(safe, found.Distance*underHalf)
				}
			}
			movable = slices.DeleteFunc(append(movable[:0], group...), func(item int32) bool { return c.distance[item] < safe })
			coords = locality.Gather(coords, c.Points, movable)
			for i, item := range movable {
				s.SetQuery(coords[i*c.Points.Dim:][:c.Points.Dim], tree.None)
				for _, found := range s.Neighbors(1, c.distance[item], nil) {
					if centre := fresh[t.Row(found.Position)]; found.Distance < c.distance[item] || centre < c.centre[item] {
						c.centre[item], c.distance[item] = centre, found.Distance
					}
				}
			}
		}
		return nil
	})
	return c.clusters(), err
}

func (c *clusterer) clusters() (groups [][]int32) {
	// slot holds each centre's size, and then its group's number.
	slot, members := make([]int32, len(c.centre)), make([]int32, len(c.centre))
	for _, centre := range c.centre {
		slot[centre]++
	}
	for centre, size := range slot {
		if size > 0 {
			slot[centre], groups, members = int32(len(groups)), append(groups, members[:0:size]), members[size:]
		}
	}
	for item, centre := range c.centre {
		groups[slot[centre]] = append(groups[slot[centre]], int32(item))
	}
	return groups
}

// splitOverfull returns a further centre for each cluster that is over the cap: the middle of its farther side.
func (c *clusterer) splitOverfull(groups [][]int32) (fresh []int32, err error) {
	for _, group := range groups {
		var weight kernel.Sum
		farthest := group[0]
		for _, item := range group {
			weight.Add(c.weight(item))
			if c.distance[item] > c.distance[farthest] {
				farthest = item
			}
		}
		if sdk.Threshold(weight.Value()) <= c.limit {
			continue
		}
		if c.distance[farthest] == 0 {
			return nil, invalid("no clustering has a cap of %.15g: the point %v (row %d) alone weighs %.15g, and cannot be divided",
				c.limit, c.point(farthest), c.Rows[farthest], weight.Value())
		}
		fresh = append(fresh, c.central(slices.DeleteFunc(slices.Clone(group), func(item int32) bool {
			return c.metric.Between(c.point(item), c.point(farthest)) >= c.distance[item]
		})))
	}
	return fresh, nil
}
