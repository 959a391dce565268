package ops

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

const (
	// chunkRows keeps the columns that the host derives small enough for the processor's cache.
	chunkRows = 1 << 15
	// maxAnswers bounds the answers to one request, so that memory does not grow with the number of ranks.
	maxAnswers = 1 << 20
)

func boundsColumns(name string, b sdk.Bounds, from, to int) sdk.Table {
	return sdk.Table{
		{Name: name, Cells: sdk.Floats(b.Value[from:to])},
		{Name: "lower", Cells: sdk.Floats(b.Lower[from:to])},
		{Name: "upper", Cells: sdk.Floats(b.Upper[from:to])},
	}
}

func neighborColumn(rows []int64) sdk.Column {
	column := sdk.Column{Name: NeighborColumn, Cells: sdk.Ints(rows)}
	if bulk.IndexOutside(rows, sdk.NoRow+1, sdk.MaxRows) >= 0 {
		column.Absent = make([]bool, len(rows))
		for i, row := range rows {
			column.Absent[i] = row == sdk.NoRow
		}
	}
	return column
}

// fillPositions fills buffer with the integers in [from, to), each repeated repeat times.
func fillPositions(buffer sdk.Ints, from, to, repeat int) sdk.Ints {
	buffer = buffer[:0]
	for i := from; i < to; i++ {
		for range repeat {
			buffer = append(buffer, int64(i))
		}
	}
	return buffer
}

func runKth(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	ks := req.Params.Floats("k")
	chunk := max(chunkRows/len(ks), 1)
	ranks := sdk.Floats(slices.Repeat(ks, min(chunk, req.Queries.Len())))
	var positions sdk.Ints
	return tables.InPieces(req.Queries.Len(), queriesPerRequest(req.Queries, len(ks)), func(first, end int) error {
		res, err := sdk.Kth(ctx, req.Inputs[0], sdk.KthRequest{Queries: req.Queries.Slice(first, end), K: sdk.Ranks(ks...), Eps: epsOf(req)})
		if err != nil {
			return err
		}
		return tables.InPieces(end-first, chunk, func(from, to int) error {
			positions = fillPositions(positions, first+from, first+to, len(ks))
			from, to = from*len(ks), to*len(ks)
			return emit(slices.Concat(
				sdk.Table{{Name: QueryColumn, Cells: positions}, {Name: "k", Cells: ranks[:to-from]}},
				boundsColumns("distance", res.Bounds, from, to),
				sdk.Table{neighborColumn(res.Witnesses.Rows[from:to])},
			))
		})
	})
}

func listingTable(l sdk.Listing) sdk.Table {
	return sdk.Table{
		{Name: QueryColumn, Cells: sdk.Ints(l.Query)},
		neighborColumn(l.Items.Rows),
		{Name: "distance", Cells: sdk.Floats(l.Distances)},
	}
}

// listingPlace is an item's place in a listing. Ranks count from 1 within each query.
type listingPlace struct{ query, rank int64 }

// fillRanks fills ranks for the items that follow l, given the query of each, and returns the place of the last.
// Inlined, its loop would keep its variables on the stack.
//
//go:noinline
func (l listingPlace) fillRanks(ranks, queries []int64) listingPlace {
	ranks = ranks[:len(queries)]
	for i, query := range queries {
		if query != l.query {
			l = listingPlace{query: query}
		}
		l.rank++
		ranks[i] = l.rank
	}
	return l
}

func runKnn(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	ask := sdk.NeighborsRequest{Queries: req.Queries, K: sdk.Values{float64(req.Params.Int("k"))}, Radius: radiusOf(req.Params)}
	var ranks sdk.Ints
	var last listingPlace // One query's items may span several chunks.
	list := func(l sdk.Listing) error {
		ranks = slices.Grow(ranks[:0], len(l.Query))[:len(l.Query)]
		last = last.fillRanks(ranks, l.Query)
		return emit(slices.Insert(listingTable(l), 1, sdk.Column{Name: "rank", Cells: ranks}))
	}
	if err := sdk.Neighbors(ctx, req.Inputs[0], ask, list); err != nil {
		return err
	}
	return list(sdk.Listing{}) // The header, in case nothing was listed.
}

func runWithin(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	ask := sdk.WithinRequest{Queries: req.Queries, Radius: radiusOf(req.Params)}
	list := func(l sdk.Listing) error { return emit(listingTable(l)) }
	if err := sdk.Within(ctx, req.Inputs[0], ask, list); err != nil {
		return err
	}
	return list(sdk.Listing{}) // The header, in case nothing was listed.
}

// queriesPerRequest returns how many of a window's queries one request may hold, if each has answersEach answers.
// The answers to a request are limited to maxAnswers, or to the window's length if that is more.
func queriesPerRequest(window sdk.Queries, answersEach int) int {
	return max(max(maxAnswers, window.Len())/answersEach, 1)
}
