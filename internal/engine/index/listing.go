package index

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/sdk"
)

const (
	// blockItems is how many listed items are held at once, unless one query alone has more.
	blockItems = 1 << 20
	// countedQueries is how many queries Within counts before it lists any.
	countedQueries = 1 << 16
)

// Neighbors streams the k nearest items of each query.
func (x *Index) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	if err := req.Check(x.info); err != nil {
		return err
	}
	for i, row := range req.Queries.Exclude {
		if err := x.checkRank(x.tree.Counts(), req.K.At(i), x.tree.Position(row)); err != nil {
			return err
		}
	}
	if req.Radius == nil {
		req.Radius = sdk.Values{math.Inf(1)}
	}
	l := lister{Index: x, queries: req.Queries, radius: req.Radius, geometry: req.Geometry, emit: emit}
	return l.list(ctx, 0, req.Queries.Len(), req.K.At, (*search.Searcher).Neighbors)
}

// Within streams the items within a radius of each query, in memory that does not grow with their number.
func (x *Index) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	if err := req.Check(x.info); err != nil {
		return err
	}
	l := lister{Index: x, queries: req.Queries, radius: req.Radius, geometry: req.Geometry, emit: emit}
	for from := 0; from < req.Queries.Len(); from += countedQueries {
		to := min(from+countedQueries, req.Queries.Len())
		part := sdk.CountRequest{Queries: req.Queries.Slice(from, to), Radius: req.Radius}
		if len(req.Radius) > 1 {
			part.Radius = req.Radius[from:to]
		}
		counts, err := x.count(quietly(ctx), part, x.tree.Counts())
		if err != nil {
			return err
		}
		size := func(query int) float64 { return counts.Value[query-from] }
		within := func(s *search.Searcher, _ int, radius float64, _ *search.History) []search.Neighbor {
			return s.Within(radius)
		}
		if err := l.list(ctx, from, to, size, within); err != nil {
			return err
		}
	}
	return nil
}

// quietly hides the progress of a part, which would pass for that of the whole.
func quietly(ctx context.Context) context.Context { return sdk.WithReporter(ctx, nil) }

// lister answers blocks of queries in any order, and emits their lists in the batch's order.
type lister struct {
	*Index
	queries  sdk.Queries
	radius   sdk.Values
	geometry bool
	emit     func(sdk.Listing) error

	// Query i of a block has room from starts[i] to starts[i+1], and fills it up to ends[i].
	starts, ends []int
	found        []search.Neighbor

	chunk     sdk.Listing
	positions []int32
}

// finder lists one query's items.
type finder func(s *search.Searcher, k int, radius float64, history *search.History) []search.Neighbor

// list emits the lists of queries from to end-1, each of at most size items.
func (l *lister) list(ctx context.Context, from, end int, size func(query int) float64, find finder) error {
	for from < end {
		to := l.planBlock(from, end, size)
		if err := l.fillBlock(ctx, from, to, size, find); err != nil {
			return err
		}
		if err := l.emitBlock(from); err != nil {
			return err
		}
		sdk.Progress(ctx, "queries", int64(to), int64(l.queries.Len()))
		from = to
	}
	return nil
}

// planBlock makes room for as many queries as fit in a block, and at least one. It returns where they end.
func (l *lister) planBlock(from, end int, size func(query int) float64) (to int) {
	total := 0
	l.starts = append(l.starts[:0], 0)
	for to = from; to < end && (to == from || total+int(size(to)) <= blockItems); to++ {
		total += int(size(to))
		l.starts = append(l.starts, total)
	}
	l.ends, l.found = resize(l.ends, to-from), resize(l.found, total)
	return to
}

func (l *lister) fillBlock(ctx context.Context, from, to int, size func(query int) float64, find finder) error {
	// These number the queries within the block.
	k := func(query int) float64 { return size(from + query) }
	radius := func(query int) float64 { return l.radius.At(from + query) }
	take := func(query int, list []search.Neighbor) {
		l.ends[query] = l.starts[query] + copy(l.found[l.starts[query]:l.starts[query+1]], list)
	}
	return l.eachRun(quietly(ctx), l.queries.Slice(from, to), l.tree.Counts(), func(r *run) error {
		var history search.History
		r.each(k,
			func(_, query int) { take(query, find(r.Searcher, int(k(query)), radius(query), &history)) },
			func(_, query int, result search.Scanned) { take(query, result.Neighbors(radius(query))) })
		return nil
	})
}

func (l *lister) emitBlock(first int) error {
	chunkItems := chunkValues / 3
	if l.geometry {
		chunkItems = chunkValues / (l.info.Dim + 3)
	}
	for query, end := range l.ends {
		for _, item := range l.found[l.starts[query]:end] {
			l.chunk.Query = append(l.chunk.Query, int64(first+query))
			l.chunk.Distances = append(l.chunk.Distances, item.Distance)
			l.positions = append(l.positions, item.Position)
			if len(l.positions) == chunkItems {
				if err := l.flush(); err != nil {
					return err
				}
			}
		}
	}
	return l.flush()
}

func (l *lister) flush() error {
	if len(l.positions) == 0 {
		return nil
	}
	l.describe(&l.chunk.Items, l.positions, l.geometry)
	err := l.emit(l.chunk)
	l.chunk.Query, l.chunk.Distances, l.positions = l.chunk.Query[:0], l.chunk.Distances[:0], l.positions[:0]
	return err
}
