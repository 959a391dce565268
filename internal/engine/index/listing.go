package index

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/sdk"
)

// Neighbors streams the k nearest items of each query.
func (x *Index) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	if err := x.checkNeighbors(req); err != nil {
		return err
	}
	if req.Radius == nil {
		req.Radius = sdk.Values{math.Inf(1)}
	}
	l := listing{Index: x, queries: x.asOwnRows(ctx, req.Queries), k: req.K, radius: req.Radius, geometry: req.Geometry}
	return l.stream(ctx, emit)
}

// Within streams the items within a radius of each query, in memory that does not grow with their number.
func (x *Index) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	if err := req.Check(x.info); err != nil {
		return err
	}
	l := listing{Index: x, queries: x.asOwnRows(ctx, req.Queries), radius: req.Radius, geometry: req.Geometry}
	return l.stream(ctx, emit)
}

// NeighborsInto writes the k nearest items of each query into the rows of two matrices with k columns.
func (x *Index) NeighborsInto(ctx context.Context, queries sdk.Queries, k int, distances []float64, rows []int64) error {
	req := sdk.NeighborsRequest{Queries: queries, K: sdk.Values{float64(k)}}
	if err := x.checkNeighbors(req); err != nil {
		return err
	}
	if n := queries.Len() * k; len(distances) != n || len(rows) != n {
		return sdk.Errorf(sdk.ErrInvalid, "%d queries at k = %d need %d distances and rows, not %d and %d", queries.Len(), k, n, len(distances), len(rows))
	}
	l := listing{Index: x, queries: x.asOwnRows(ctx, queries), k: req.K, radius: sdk.Values{math.Inf(1)}}
	return l.eachRunToList(ctx, l.queries, func(r *run) error {
		l.answer(r, 0, func(_, query int, list []search.Neighbor) {
			distances, rows := distances[query*k:][:len(list)], rows[query*k:][:len(list)]
			for j, item := range list {
				distances[j], rows[j] = item.Distance, item.Row()
			}
		})
		return nil
	})
}

// checkNeighbors refuses, before anything is listed, a k that is more than the rows left after an exclusion.
func (x *Index) checkNeighbors(req sdk.NeighborsRequest) error {
	if err := req.Check(x.info); err != nil {
		return err
	}
	if !slices.Contains(req.K, float64(x.tree.Len())) {
		return nil
	}
	for i := range req.Queries.Len() {
		if k := req.K.At(i); k >= float64(x.tree.Len()) {
			if err := x.checkRank(x.tree.Counts(), k, x.tree.Position(req.Queries.Excluded(i))); err != nil {
				return err
			}
		}
	}
	return nil
}

// listing is a batch of queries whose items are to be listed.
type listing struct {
	*Index
	queries sdk.Queries
	// k is nil where every item within the radius is wanted.
	k, radius sdk.Values
	geometry  bool
}

// eachRunToList is eachRun for some of the listing's queries.
func (l *listing) eachRunToList(ctx context.Context, queries sdk.Queries, answer func(*run) error) error {
	return l.eachRunOf(ctx, queries, l.tree.Counts(), l.grouped(), answer)
}

// grouped reports whether the queries are best searched for in groups, which need one radius for all.
func (l *listing) grouped() bool { return len(l.radius) == 1 && l.prefersGroups(l.tree.Counts(), l.k) }

// answer passes the list of each query of a run to take. The run's batch starts at query first of the listing's.
func (l *listing) answer(r *run, first int, take func(i, query int, list []search.Neighbor)) {
	var history search.History
	if l.k == nil {
		for i := range r.indices {
			query := r.seek(i)
			take(i, query, r.Within(l.radius.At(first+query), &history))
		}
		return
	}
	k := func(query int) float64 { return l.k.At(first + query) }
	r.each(k, l.radius[0],
		func(i, query int) {
			list, found := r.self(i, k(query))
			if !found {
				list = r.Neighbors(int(k(query)), l.radius.At(first+query), &history)
			}
			take(i, query, list)
		},
		func(i int, result search.Found) {
			query := r.query(i)
			take(i, query, result.Neighbors(l.radius.At(first+query)))
		})
}
