// Package quorum clusters a set into groups of weight k, each within a factor of
// the smallest such group among the items left.
package quorum

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/index"
	"github.com/geohost/geohost/internal/kernel"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/internal/space"
	"github.com/geohost/geohost/internal/tree"
	"github.com/geohost/geohost/sdk"
)

// Cluster is a ball and the rows that it was given, which it contains.
type Cluster struct {
	Center []float64
	Radius float64
	Rows   []int64
}

// OfPoints clusters the centres of data. The clusters in full weigh k; rest has
// what is left, rows of weight 0 included, or is nil.
//
// The smallest ball of weight k holds an item whose k-th distance is at most
// twice its radius, so the item with the least k-th distance gives a factor of 2.
func OfPoints(ctx context.Context, data sdk.Dataset, k float64) (full []Cluster, rest *Cluster, err error) {
	data.Radii = nil
	t, err := index.Plant(ctx, data)
	if err != nil {
		return nil, nil, err
	}
	q := &queue{Tree: t, left: t.Removable(), floors: make([]float64, t.Len())}
	if q.left.Total() >= sdk.Threshold(k) {
		if err := q.fill(ctx, k); err != nil {
			return nil, nil, err
		}
	}
	s := t.Searcher(q.left)
	defer s.Release()
	var members []int32
	for taken := 0; q.left.Total() >= sdk.Threshold(k); taken += len(members) {
		centre, radius, err := q.smallest(ctx, s, k)
		if err != nil {
			return nil, nil, err
		}
		members = s.Gather(members[:0], k, radius)
		q.left.Remove(members)
		full = append(full, Cluster{centre, radius, q.rows(members)})
		sdk.Progress(ctx, "quorum", int64(taken), int64(t.Len()))
	}
	members = members[:0]
	for position := range int32(t.Len()) {
		if q.left.Of(position) > 0 || t.Weights().Of(position) == 0 {
			members = append(members, position)
		}
	}
	if len(members) > 0 {
		rest = &Cluster{Center: t.AppendPoint(nil, members[0]), Rows: q.rows(members)}
		for _, position := range members {
			rest.Radius = max(rest.Radius, t.Space().Between(rest.Center, t.AppendPoint(q.point[:0], position)))
		}
	}
	return full, rest, nil
}

// queue is a lazy heap of leaves. Removal only raises k-th distances, so an old value is still a floor.
type queue struct {
	*tree.Tree
	left   *tree.Mass
	floors []float64
	leaves []leaf
	point  []float64
}

type leaf struct {
	first int32
	floor float64
}

func (q *queue) Len() int           { return len(q.leaves) }
func (q *queue) Less(i, j int) bool { return q.leaves[i].floor < q.leaves[j].floor }
func (q *queue) Swap(i, j int)      { q.leaves[i], q.leaves[j] = q.leaves[j], q.leaves[i] }
func (q *queue) Push(x any)         { q.leaves = append(q.leaves, x.(leaf)) }
func (q *queue) Pop() (last any) {
	last, q.leaves = q.leaves[len(q.leaves)-1], q.leaves[:len(q.leaves)-1]
	return last
}

func (q *queue) rows(positions []int32) []int64 {
	rows := make([]int64, len(positions))
	for i, position := range positions {
		rows[i] = q.Row(position)
	}
	slices.Sort(rows)
	return rows
}

func (q *queue) fill(ctx context.Context, k float64) error {
	q.point = make([]float64, q.Space().Dim)
	for first := 0; first < len(q.floors); first += kernel.LeafSize {
		q.leaves = append(q.leaves, leaf{first: int32(first)})
	}
	return parallel.Spans(ctx, len(q.floors), 2048, func(from, to int) error {
		s := q.Searcher(q.Weights())
		defer s.Release()
		var trail tree.Trail
		var point []float64
		for position := from; position < to; position++ {
			point = q.AppendPoint(point[:0], int32(position))
			s.Aim(point, tree.None)
			q.floors[position] = s.Kth(k, 0, &trail).Distance
		}
		return nil
	})
}

// lowest returns the item of a leaf that has the lowest floor, and that floor, which is +Inf if none is left.
func (q *queue) lowest(first int32) (position int32, floor float64) {
	floor = math.Inf(1)
	for i := int(first); i < min(int(first)+kernel.LeafSize, len(q.floors)); i++ {
		if q.floors[i] < floor && q.left.Of(int32(i)) > 0 {
			position, floor = int32(i), q.floors[i]
		}
	}
	return position, floor
}

// smallest returns the item with the least k-th distance, and leaves s aimed at it.
func (q *queue) smallest(ctx context.Context, s *tree.Searcher, k float64) (centre []float64, radius float64, err error) {
	for ctx.Err() == nil {
		top := &q.leaves[0]
		position, floor := q.lowest(top.first)
		if floor > top.floor {
			top.floor = floor
			heap.Fix(q, 0)
			continue
		}
		centre = q.AppendPoint(centre[:0], position)
		s.Aim(centre, tree.None)
		if radius = s.Kth(k, 0, new(tree.Trail)).Distance; radius <= floor {
			return centre, radius, nil
		}
		// The k-th distance moves no more than the query does, so the whole leaf learns from one answer.
		for i := int(top.first); i < min(int(top.first)+kernel.LeafSize, len(q.floors)); i++ {
			if q.floors[i] < radius {
				q.floors[i] = max(q.floors[i], radius-q.Space().Between(centre, q.AppendPoint(q.point[:0], int32(i))))
			}
		}
	}
	return nil, 0, ctx.Err()
}

// Of clusters an oracle's items. For points, the last cluster may be short.
//
// For balls it follows "Robust Proximity Search for Balls using Sublinear Space",
// section 5: centres are clustered k - 3^dim at a time, where k is over twice
// that, and each cluster grows to contain its members and to meet k balls.
func Of(ctx context.Context, o sdk.Oracle, k float64) ([]Cluster, error) {
	info := o.Info()
	if err := (sdk.KthRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: info.Dim}}, K: sdk.Ranks(k), Eps: info.MinEps}).Check(info); err != nil {
		return nil, err
	}
	data, err := index.ReadItems(ctx, o)
	if err != nil {
		return nil, err
	}
	if data.Weights != nil && slices.Max(data.Weights) == 0 {
		return nil, sdk.Errorf(sdk.ErrRank, "k = %.15g is out of range: the total weight is 0", k)
	}
	each := k
	if packing := math.Pow(3, float64(info.Dim)); data.Radii != nil && data.Weights == nil && k > 2*packing {
		each -= packing
	}
	clusters, rest, err := OfPoints(ctx, data, each)
	full := len(clusters)
	if rest != nil {
		clusters = append(clusters, *rest)
	}
	if err != nil || data.Radii == nil {
		return clusters, err
	}
	centres, sp := sdk.Points{Dim: info.Dim}, space.Space{Dim: info.Dim, Sphere: data.Metric.SphereRadius}
	for _, c := range clusters {
		centres.Coords = append(centres.Coords, c.Center...)
	}
	reach, err := sdk.Kth(ctx, o, sdk.KthRequest{Queries: sdk.Queries{Points: centres}, K: sdk.Ranks(k), Eps: info.MinEps})
	if err != nil {
		return nil, err
	}
	for i := range clusters {
		c := &clusters[i]
		c.Radius = reach.Upper[i]
		for _, row := range c.Rows {
			item, _ := slices.BinarySearch(data.Rows, row)
			c.Radius = max(c.Radius, sp.Between(c.Center, data.Points.At(item))+data.Radii[item])
		}
	}
	slices.SortStableFunc(clusters[:full], func(a, b Cluster) int { return cmp.Compare(a.Radius, b.Radius) })
	return clusters, nil
}

// Kind returns the algorithm that the plugins offer.
func Kind() sdk.AlgorithmKind {
	return sdk.AlgorithmKind{
		Name:   "quorum",
		Doc:    "Clusters of weight k, each within a factor of the smallest among the rows left.",
		Params: []sdk.Param{{Name: "k", Type: sdk.FloatParam, Required: true, Doc: "the rows, or weight, of each cluster"}},
		Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanItems},
		Run: func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
			clusters, err := Of(ctx, req.Inputs[0], req.Params.Float("k"))
			if err != nil {
				return err
			}
			var numbers, sizes sdk.Ints
			var radii sdk.Floats
			info := req.Inputs[0].Info()
			centres := sdk.Points{Dim: info.Dim}
			for i, c := range clusters {
				numbers, sizes, radii = append(numbers, int64(i)), append(sizes, int64(len(c.Rows))), append(radii, c.Radius)
				centres.Coords = append(centres.Coords, c.Center...)
			}
			table := sdk.Table{{Name: "cluster", Cells: numbers}, {Name: "radius", Cells: radii}, {Name: "size", Cells: sizes}}
			return emit(append(table, info.CoordinateColumns(centres)...))
		},
	}
}
