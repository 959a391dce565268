package planar

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/locality"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// blockItems is about how many listed items are held at once.
const blockItems = 1 << 20

// stream answers blocks of queries, near ones together, and emits their lists in order.
func (o *Oracle) stream(ctx context.Context, queries sdk.Queries, k, radius sdk.Values, geometry bool, emit func(sdk.Listing) error) error {
	var chunk sdk.Listing
	flush := func() error {
		err := emit(chunk)
		chunk.Query, chunk.Distances, chunk.Items.Rows, chunk.Items.Points.Coords = chunk.Query[:0], chunk.Distances[:0], chunk.Items.Rows[:0], chunk.Items.Points.Coords[:0]
		return err
	}
	// Blocks grow while the lists prove short.
	for from, size := 0, max(blockItems/int(min(slices.Max(k), float64(o.items.Len()))), 2); from < queries.Len(); {
		block := queries.Slice(from, min(from+size, queries.Len()))
		lists, runs := make([][]neighbor, block.Len()), locality.Split(block.Points, min(max(block.Len()/8, 1), 1024))
		err := parallel.Spans(ctx, len(runs), 1, func(run, _ int) error {
			s, all := &searcher{Oracle: o, selector: kernel.Selector{Unit: o.unit}}, []neighbor(nil)
			new(locality.Sorter).Sort(block.Points, runs[run])
			for _, i := range runs[run] {
				list := s.list(pointAt(block.Points.Coords, i), int(k.At(from+int(i))), radius.At(from+int(i)), block.Excluded(int(i)))
				if len(all)+len(list) > cap(all) {
					all = make([]neighbor, 0, max(len(list), 4096))
				}
				all = append(all, list...)
				lists[i] = all[len(all)-len(list):]
			}
			o.examined.Add(s.scooped)
			return nil
		})
		total := 1
		for i := 0; i < len(lists) && err == nil; i++ {
			for _, n := range lists[i] {
				chunk.Query, chunk.Distances = append(chunk.Query, int64(from+i)), append(chunk.Distances, n.distance)
				if chunk.Items.Rows = append(chunk.Items.Rows, o.items.Rows[n.item]); geometry {
					chunk.Items.Points = sdk.Points{Dim: 2, Coords: append(chunk.Items.Points.Coords, o.items.Points.At(int(n.item))...)}
				}
			}
			if total += len(lists[i]); len(chunk.Query) > 1<<14 || i == len(lists)-1 {
				err = flush()
			}
		}
		if err != nil {
			return err
		}
		from, size = from+len(lists), min(max(blockItems*len(lists)/total, 2), 4*size, blockItems)
	}
	return nil
}

// Neighbors streams the k nearest points of each query.
func (o *Oracle) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	if err := req.Check(o.info); err != nil || req.Queries.Len() == 0 {
		return err
	}
	for i, row := range req.Queries.Exclude {
		if req.K.At(i) < float64(o.items.Len()) {
			continue
		} else if _, held := slices.BinarySearch(o.items.Rows, row); held {
			return sdk.Errorf(sdk.ErrRank, "k = %d is out of range: without row %d, the set has %d rows", o.items.Len(), row, o.items.Len()-1)
		}
	}
	if req.Radius == nil {
		req.Radius = sdk.Values{math.MaxFloat64}
	}
	return o.stream(ctx, req.Queries, req.K, req.Radius, req.Geometry, emit)
}

// Within streams the points within a radius of each query.
func (o *Oracle) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	if err := req.Check(o.info); err != nil {
		return err
	}
	return o.stream(ctx, req.Queries, sdk.Values{float64(o.items.Len())}, req.Radius, req.Geometry, emit)
}

// Nearest finds the closest point to each query exactly.
func (o *Oracle) Nearest(ctx context.Context, req sdk.NearestRequest) (res sdk.NearestResult, err error) {
	res.Points.Dim = 2
	err = cmp.Or(req.Check(o.info), o.Neighbors(ctx, sdk.NeighborsRequest{Queries: req.Queries, K: sdk.Values{1}, Geometry: true}, func(l sdk.Listing) error {
		res.Value, res.Rows, res.Points.Coords = append(res.Value, l.Distances...), append(res.Rows, l.Items.Rows...), append(res.Points.Coords, l.Items.Points.Coords...)
		return nil
	}))
	res.Lower, res.Upper = res.Value, res.Value
	return res, err
}
