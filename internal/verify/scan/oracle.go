package scan

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// Oracle answers exactly, by measuring the distance to every item. It has every capability
// of an index but saving, and is what the conformance kit gives to kinds that take oracles.
type Oracle struct {
	set  Set
	info sdk.Info
}

// NewOracle checks data and keeps it, without copying.
func NewOracle(data sdk.Dataset) (*Oracle, error) {
	if err := data.Check(); err != nil {
		return nil, err
	}
	set := Set{Dataset: data}
	var weight kahan
	for i := range set.Len() {
		weight.add(set.weight(i))
	}
	info := sdk.Info{
		// Some kinds trust or copy an input with the name of a bundled index, so this has another.
		Kind:     "the reference scan",
		Dim:      data.Points.Dim,
		Metric:   data.Metric.Resolved(),
		Columns:  data.Columns,
		Size:     int64(set.Len()),
		RowSpan:  set.row(set.Len()-1) + 1,
		Weight:   weight.sum,
		Weighted: data.Weights != nil,
		Balls:    data.Radii != nil,
	}
	info.Min, info.Max = set.box()
	return &Oracle{set: set, info: info}, nil
}

// Info describes the set.
func (o *Oracle) Info() sdk.Info { return o.info }

// each calls answer for each query in turn, with the items as that query sees
// them, in no order. answer may reorder them, and must not keep them.
func (o *Oracle) each(ctx context.Context, queries sdk.Queries, answer func(i int, entries []Entry) error) error {
	var entries []Entry
	for i := range queries.Len() {
		if err := ctx.Err(); err != nil {
			return err
		}
		entries = o.set.appendEntries(entries[:0], queries.Points.At(i), queries.Excluded(i))
		if err := answer(i, entries); err != nil {
			return err
		}
	}
	return nil
}

// appendItem appends the item that has a row, with or without its geometry.
func (o *Oracle) appendItem(items *sdk.Items, row int64, geometry bool) {
	items.Rows = append(items.Rows, row)
	if !geometry {
		return
	}
	i, _ := o.set.Index(row)
	items.Points.Dim = o.info.Dim
	items.Points.Coords = append(items.Points.Coords, o.set.Points.At(i)...)
	if o.info.Balls {
		items.Radii = append(items.Radii, o.set.Radii[i])
	}
	if o.info.Weighted {
		items.Weights = append(items.Weights, o.set.Weights[i])
	}
}

func exact(values []float64) sdk.Bounds {
	return sdk.Bounds{Value: values, Lower: values, Upper: values}
}

func outOfRange(k float64, query int) error {
	return sdk.Errorf(sdk.ErrRank, "k = %.15g is out of range: the rows that query %d sees do not reach it", k, query)
}

// Nearest finds the closest point of the closest item.
func (o *Oracle) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	if err := req.Check(o.info); err != nil {
		return sdk.NearestResult{}, err
	}
	res := sdk.NearestResult{Points: sdk.Points{Dim: o.info.Dim}}
	err := o.each(ctx, req.Queries, func(i int, entries []Entry) error {
		if len(entries) == 0 {
			return outOfRange(1, i)
		}
		nearest := slices.MinFunc(entries, byDistanceThenRow)
		item, _ := o.set.Index(nearest.Row)
		res.Value = append(res.Value, nearest.Distance)
		res.Rows = append(res.Rows, nearest.Row)
		res.Points.Coords = append(res.Points.Coords, o.set.closestPoint(req.Queries.Points.At(i), item)...)
		return nil
	})
	res.Bounds = exact(res.Value)
	return res, err
}

// Kth finds k-th distances, with witnesses at exactly those distances.
func (o *Oracle) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	if err := req.Check(o.info); err != nil {
		return sdk.KthResult{}, err
	}
	var res sdk.KthResult
	err := o.each(ctx, req.Queries, func(i int, entries []Entry) error {
		for _, ranks := range req.K {
			kth, found := selectKth(entries, ranks.At(i))
			if !found {
				return outOfRange(ranks.At(i), i)
			}
			res.Value = append(res.Value, kth.Distance)
			o.appendItem(&res.Witnesses, kth.Row, req.Geometry)
		}
		return nil
	})
	res.Bounds = exact(res.Value)
	return res, err
}

// Count weighs the items within a radius.
func (o *Oracle) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	if err := req.Check(o.info); err != nil {
		return sdk.Bounds{}, err
	}
	counts := make([]float64, req.Queries.Len())
	err := o.each(ctx, req.Queries, func(i int, entries []Entry) error {
		var weight kahan
		for _, entry := range keepWithin(entries, req.Radius.At(i)) {
			weight.add(entry.Weight)
		}
		counts[i] = weight.sum
		return nil
	})
	return exact(counts), err
}

// PowerSums sums powers of the k smallest distances.
func (o *Oracle) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	if err := req.Check(o.info); err != nil {
		return sdk.Bounds{}, err
	}
	power := func(distance float64) float64 { return stablemath.Pow(distance, req.Power) }
	sums := make([]float64, req.Queries.Len())
	err := o.each(ctx, req.Queries, func(i int, entries []Entry) error {
		k := req.K.At(i)
		kth, found := selectKth(entries, k)
		if !found {
			return outOfRange(k, i)
		}
		sums[i] = sumUpTo(entries, k, kth.Distance, power)
		return nil
	})
	return exact(sums), err
}

// Neighbors lists the k nearest items, one chunk for each query.
func (o *Oracle) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	if err := req.Check(o.info); err != nil {
		return err
	}
	if req.Radius == nil {
		req.Radius = sdk.Values{math.MaxFloat64}
	}
	return o.each(ctx, req.Queries, func(i int, entries []Entry) error {
		k := req.K.At(i)
		for j := range entries {
			entries[j].Weight = 1 // Here k counts rows.
		}
		kth, found := selectKth(entries, k)
		if !found {
			return outOfRange(k, i)
		}
		list := keepWithin(entries, min(kth.Distance, req.Radius.At(i)))
		slices.SortFunc(list, byDistanceThenRow)
		return o.emitList(i, list[:min(len(list), int(k))], req.Geometry, emit)
	})
}

// Within lists the items within a radius, one chunk for each query.
func (o *Oracle) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	if err := req.Check(o.info); err != nil {
		return err
	}
	return o.each(ctx, req.Queries, func(i int, entries []Entry) error {
		list := keepWithin(entries, req.Radius.At(i))
		slices.SortFunc(list, byDistanceThenRow)
		return o.emitList(i, list, req.Geometry, emit)
	})
}

func (o *Oracle) emitList(query int, list []Entry, geometry bool, emit func(sdk.Listing) error) error {
	if len(list) == 0 {
		return nil
	}
	chunk := sdk.Listing{Query: slices.Repeat([]int64{int64(query)}, len(list))}
	for _, entry := range list {
		chunk.Distances = append(chunk.Distances, entry.Distance)
		o.appendItem(&chunk.Items, entry.Row, geometry)
	}
	return emit(chunk)
}

// Items hands over a copy of the set, as one chunk.
func (o *Oracle) Items(ctx context.Context, emit func(sdk.Items) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	var items sdk.Items
	for i := range o.set.Len() {
		o.appendItem(&items, o.set.row(i), true)
	}
	return emit(items)
}
