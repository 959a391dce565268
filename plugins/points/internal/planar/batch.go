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

const (
	// blockItems is about how many listed items are held at once.
	blockItems = 1 << 20
	// A block has at least leastBlock queries, and at most blockGrowth times as many as the last.
	leastBlock, blockGrowth = 2, 4
	// leastRuns is how many runs of nearby queries a small block is split into, to share it among the cores.
	leastRuns = 8
	// slabItems is how many items of short lists share one allocation.
	slabItems = 4096
	// chunkItems is how many items a chunk gathers before it is emitted.
	chunkItems = 1 << 14
)

// stream answers blocks of queries, near ones together, and emits their lists in order.
func (o *Oracle) stream(ctx context.Context, queries sdk.Queries, k, radius sdk.Values, geometry bool, emit func(sdk.Listing) error) error {
	var chunk sdk.Listing
	// The first block assumes that every list is as long as it may be. Blocks grow while the lists prove short.
	longest := int(min(slices.Max(k), float64(o.items.Len())))
	size := max(blockItems/longest, leastBlock)
	for from := 0; from < queries.Len(); {
		block := queries.Slice(from, min(from+size, queries.Len()))
		lists, err := o.listBlock(ctx, block, from, k, radius)
		if err != nil {
			return err
		}
		listed := 1 // Not 0, as it is a divisor.
		for i, list := range lists {
			listed += len(list)
			o.appendList(&chunk, from+i, list, geometry)
			if len(chunk.Query) > chunkItems || i == len(lists)-1 {
				if err := flush(&chunk, emit); err != nil {
					return err
				}
			}
		}
		from += len(lists)
		fitting := max(blockItems*len(lists)/listed, leastBlock)
		size = min(fitting, blockGrowth*size, blockItems)
	}
	return nil
}

// listBlock returns the list of each query of a block, which starts at the index from of its batch.
func (o *Oracle) listBlock(ctx context.Context, block sdk.Queries, from int, k, radius sdk.Values) ([][]neighbor, error) {
	lists := make([][]neighbor, block.Len())
	runs := locality.Split(block.Points, min(max(block.Len()/leastRuns, 1), longestRun))
	err := parallel.Spans(ctx, len(runs), 1, func(run, _ int) error {
		s := &searcher{Oracle: o, selector: kernel.Selector{ISA: o.isa}}
		var slab []neighbor
		new(locality.Sorter).Sort(block.Points, runs[run])
		for _, i := range runs[run] {
			query := from + int(i)
			list := s.list(pointAt(block.Points.Coords, i), int(k.At(query)), radius.At(query), block.Excluded(int(i)))
			if len(slab)+len(list) > cap(slab) {
				slab = make([]neighbor, 0, max(len(list), slabItems))
			}
			slab = append(slab, list...)
			lists[i] = slab[len(slab)-len(list):]
		}
		o.examined.Add(s.candidates)
		return nil
	})
	return lists, err
}

func (o *Oracle) appendList(chunk *sdk.Listing, query int, list []neighbor, geometry bool) {
	for _, n := range list {
		chunk.Query = append(chunk.Query, int64(query))
		chunk.Distances = append(chunk.Distances, n.distance)
		chunk.Items.Rows = append(chunk.Items.Rows, o.items.Rows[n.item])
		if geometry {
			chunk.Items.Points.Dim = 2
			chunk.Items.Points.Coords = append(chunk.Items.Points.Coords, o.items.Points.At(int(n.item))...)
		}
	}
}

// flush emits a chunk and empties it, keeping its space.
func flush(chunk *sdk.Listing, emit func(sdk.Listing) error) error {
	err := emit(*chunk)
	chunk.Query = chunk.Query[:0]
	chunk.Distances = chunk.Distances[:0]
	chunk.Items.Rows = chunk.Items.Rows[:0]
	chunk.Items.Points.Coords = chunk.Items.Points.Coords[:0]
	return err
}

// Neighbors streams the k nearest points of each query.
func (o *Oracle) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	if err := req.Check(o.info); err != nil || req.Queries.Len() == 0 {
		return err
	}
	for i, row := range req.Queries.Exclude {
		if req.K.At(i) < float64(o.items.Len()) {
			continue
		}
		if _, held := slices.BinarySearch(o.items.Rows, row); held {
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
		res.Value = append(res.Value, l.Distances...)
		res.Rows = append(res.Rows, l.Items.Rows...)
		res.Points.Coords = append(res.Points.Coords, l.Items.Points.Coords...)
		return nil
	}))
	res.Lower, res.Upper = res.Value, res.Value
	return res, err
}
