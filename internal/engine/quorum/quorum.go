// Package quorum clusters a set into groups of weight k, each within a factor of
// the smallest such group among the items left.
package quorum

import (
	"cmp"
	"context"
	"slices"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// Cluster is a ball and the rows that it was given, which it contains.
type Cluster struct {
	Center []float64
	Radius float64
	Rows   []int64
}

// OfPoints clusters the centres of data. Each cluster of full weighs at least k; rest has
// what is left, rows of weight 0 included, or is nil.
//
// The smallest ball of weight k holds an item whose k-th distance is at most
// twice its radius, so the item with the least k-th distance gives a factor of 2.
func OfPoints(ctx context.Context, data sdk.Dataset, k float64) (full []Cluster, rest *Cluster, err error) {
	data.Radii = nil
	m, err := metric.Of(data.Metric, data.Points.Dim)
	if err != nil {
		return nil, nil, err
	}
	t, err := tree.Build(ctx, m, data.Items, tree.Borrowed)
	if err != nil {
		return nil, nil, err
	}
	left := t.Removable()
	if left.Total() >= sdk.Threshold(k) {
		if full, err = takeClusters(ctx, t, left, k); err != nil {
			return nil, nil, err
		}
	}
	var members []int32
	var point []float64
	for position := range int32(t.Len()) {
		if left.Of(position) > 0 || t.Weights().Of(position) == 0 {
			members = append(members, position)
		}
	}
	if len(members) > 0 {
		rest = &Cluster{Center: t.AppendPoint(nil, members[0]), Rows: sortedRows(t, members)}
		for _, position := range members {
			point = t.AppendPoint(point[:0], position)
			rest.Radius = max(rest.Radius, t.Metric().Between(rest.Center, point))
		}
	}
	return full, rest, nil
}

func sortedRows(t *tree.Tree, positions []int32) []int64 {
	rows := make([]int64, len(positions))
	for i, position := range positions {
		rows[i] = t.Row(position)
	}
	slices.Sort(rows)
	return rows
}

// Of clusters an oracle's items. For points, the last cluster may be short.
//
// For balls it follows "Robust Proximity Search for Balls using Sublinear Space",
// section 5. Centres are clustered k - 3^dim at a time if they have no weights and k is over 2 * 3^dim,
// and otherwise k at a time. Each cluster then grows to contain its members and to meet k balls.
func Of(ctx context.Context, o sdk.Oracle, k float64) ([]Cluster, error) {
	info := o.Info()
	if err := (sdk.KthRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: info.Dim}}, K: sdk.Ranks(k), Eps: info.MinEps}).Check(info); err != nil {
		return nil, err
	}
	data, err := sdk.ReadItems(ctx, o)
	if err != nil {
		return nil, err
	}
	if data.Weights != nil && slices.Max(data.Weights) == 0 {
		return nil, sdk.Errorf(sdk.ErrRank, "k = %.15g is out of range: the total weight is 0", k)
	}
	each := k
	if packing := stablemath.Pow(3, float64(info.Dim)); data.Radii != nil && data.Weights == nil && k > 2*packing {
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
	m, err := metric.Of(info.Metric, info.Dim)
	if err != nil {
		return nil, err
	}
	centres := sdk.Points{Dim: info.Dim}
	for _, c := range clusters {
		centres.Coords = append(centres.Coords, c.Center...)
	}
	kth, err := sdk.Kth(ctx, o, sdk.KthRequest{Queries: sdk.Queries{Points: centres}, K: sdk.Ranks(k), Eps: info.MinEps})
	if err != nil {
		return nil, err
	}
	for i := range clusters {
		c := &clusters[i]
		c.Radius = kth.Upper[i]
		for _, row := range c.Rows {
			item, _ := slices.BinarySearch(data.Rows, row)
			c.Radius = max(c.Radius, m.Between(c.Center, data.Points.At(item))+data.Radii[item])
		}
	}
	slices.SortStableFunc(clusters[:full], func(a, b Cluster) int { return cmp.Compare(a.Radius, b.Radius) })
	return clusters, nil
}

// Kind returns the algorithm that the plugins offer.
func Kind() sdk.AlgorithmKind {
	return sdk.AlgorithmKind{
		Name:      "quorum",
		Doc:       "Clusters of weight k, each within a factor of the smallest among the rows left.",
		Params:    []sdk.Param{{Name: "k", Type: sdk.FloatParam, Required: true, Doc: "the rows, or weight, of each cluster"}},
		Inputs:    sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanItems},
		AnyMetric: true,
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
