package group

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync/atomic"

	"github.com/geohost/geohost/sdk"
)

// Lists come from one group at a time, but go out in the order of their queries. So those of a block
// of consecutive queries are held until all are known.
const (
	// blockItems is the most items that a block holds, at 12 bytes each, unless one query alone has more.
	blockItems = 1 << 23
	// chunkItems is how many items are emitted at a time.
	chunkItems = 1 << 14
)

var errBlockFull = errors.New("the block is full")

// Neighbors implements [sdk.NeighborsOracle].
func (r *Router) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	if req.Geometry {
		return errGeometry
	}
	return listing{Router: r, queries: req.Queries, k: req.K, radius: req.Radius, limit: blockItems}.stream(ctx, emit)
}

// Within implements [sdk.WithinOracle].
func (r *Router) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	if req.Geometry {
		return errGeometry
	}
	return listing{Router: r, queries: req.Queries, radius: req.Radius, limit: blockItems}.stream(ctx, emit)
}

// listing is a batch of queries whose items are to be listed.
type listing struct {
	*Router
	queries sdk.Queries
	// k is nil where every item within the radius is wanted.
	k, radius sdk.Values
	// limit is the most items in a block.
	limit int
}

// lists holds the lists of one group's queries, one after another.
type lists struct {
	lengths, rows []int32
	distances     []float64
}

// stream emits the lists a block at a time. The length of a block adapts to that of the lists.
func (l listing) stream(ctx context.Context, emit func(sdk.Listing) error) error {
	size := l.queries.Len()
	if len(l.k) == 1 && l.radius == nil {
		size = max(l.limit/int(l.k[0]), 1)
	}
	for first := 0; first < l.queries.Len(); {
		end := min(first+size, l.queries.Len())
		block := l
		block.queries, block.k, block.radius = l.queries.Slice(first, end), sliceValues(l.k, first, end), sliceValues(l.radius, first, end)
		b, err := l.groups.Divide(block.queries)
		if err != nil {
			return err
		}
		// The progress of a block would pass for that of the whole.
		found, items, err := block.fill(sdk.WithReporter(ctx, nil), b)
		if errors.Is(err, errBlockFull) {
			size = max((end-first)/4, 1)
			continue
		}
		if err == nil {
			err = emitInOrder(found, b.At, first, items, emit)
		}
		if err != nil {
			return err
		}
		if first = end; items < l.limit/4 {
			size = min(2*size, l.queries.Len())
		}
	}
	return nil
}

// fill returns the lists of each group, and how many items they have, or else errBlockFull.
func (l listing) fill(ctx context.Context, b *Batch) ([]lists, int, error) {
	found := make([]lists, b.Count())
	var items atomic.Int64
	err := l.eachAsked(ctx, b, func(ctx context.Context, g int) error {
		into := &found[g]
		into.lengths = make([]int32, len(b.Positions(g)))
		return l.ask(ctx, b, g, into, func(added int) error {
			if items.Add(int64(added)) > int64(l.limit) && len(b.At) > 1 {
				return errBlockFull
			}
			return nil
		})
	})
	return found, int(items.Load()), err
}

// ask lists the items of a group's queries. It calls reserve before it holds more of them.
func (l listing) ask(ctx context.Context, b *Batch, g int, into *lists, reserve func(items int) error) error {
	member, queries, radius := l.members[g], b.Queries(g), b.Values(l.radius, g)
	// takeFrom takes the lists of a request that starts at the group's query first.
	takeFrom := func(first int) func(sdk.Listing) error {
		return func(chunk sdk.Listing) error {
			if err := reserve(len(chunk.Query)); err != nil {
				return err
			}
			return into.add(chunk, first)
		}
	}
	if l.k == nil {
		return sdk.Within(ctx, member, sdk.WithinRequest{Queries: queries, Radius: radius}, takeFrom(0))
	}
	k := l.availableRanks(g, queries, b.Values(l.k, g))
	if len(k) == 1 && radius == nil {
		room := min(queries.Len()*int(k[0]), l.limit)
		into.rows, into.distances = make([]int32, 0, room), make([]float64, 0, room)
	}
	for first, end := range askable(k, queries.Len()) {
		req := sdk.NeighborsRequest{Queries: queries.Slice(first, end), K: sliceValues(k, first, end), Radius: sliceValues(radius, first, end)}
		if err := sdk.Neighbors(ctx, member, req, takeFrom(first)); err != nil {
			return err
		}
	}
	return nil
}

// askable yields the start and the end of each run of n queries whose k is positive, or nil. A query
// that leaves out its group's only row has no neighbours, and no k that could be asked for.
func askable(k sdk.Values, n int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for first := 0; first < n; {
			end := first
			for end < n && (k == nil || k.At(end) > 0) {
				end++
			}
			if end > first && !yield(first, end) {
				return
			}
			first = end + 1
		}
	}
}

// availableRanks lowers k to the number of rows that each of a group's queries sees.
func (r *Router) availableRanks(g int, queries sdk.Queries, k sdk.Values) sdk.Values {
	size := float64(len(r.groups.Positions(g)))
	if queries.Own != nil && queries.Own.ExcludeSelf {
		size--
	}
	if len(k) == 1 && (k[0] < size || queries.Exclude == nil) {
		return sdk.Values{min(k[0], size)}
	}
	lowered := make(sdk.Values, queries.Len())
	for i := range lowered {
		lowered[i] = min(k.At(i), size)
		if r.groups.holds(g, queries.Excluded(i)) {
			lowered[i] = min(k.At(i), size-1)
		}
	}
	return lowered
}

// add appends a chunk of a listing, whose query 0 is the group's query first.
func (l *lists) add(chunk sdk.Listing, first int) error {
	if len(chunk.Items.Rows) != len(chunk.Query) || len(chunk.Distances) != len(chunk.Query) {
		return errors.New("the oracle is at fault: the columns of its listing differ in length")
	}
	lengths, rows, last := l.lengths[first:], l.rows, int64(0)
	for i, query := range chunk.Query {
		if query < last || query >= int64(len(lengths)) {
			return fmt.Errorf("the oracle is at fault: it lists query %d after query %d of %d", query, last, len(lengths))
		}
		lengths[query]++
		rows, last = append(rows, int32(chunk.Items.Rows[i])), query
	}
	l.rows, l.distances = rows, append(l.distances, chunk.Distances...)
	return nil
}

// emitInOrder emits so many items of a block that starts at query first, by taking each query's list from the front of its group's.
func emitInOrder(found []lists, groupAt []int32, first, items int, emit func(sdk.Listing) error) error {
	size, n := min(items, chunkItems), 0
	queries, rows, distances := make([]int64, size), make([]int64, size), make([]float64, size)
	flush := func(n int) error {
		return emit(sdk.Listing{Query: queries[:n], Distances: distances[:n], Items: sdk.Items{Rows: rows[:n]}})
	}
	// next holds each group's next query and item.
	next := make([]struct{ query, item int32 }, len(found))
	for i, g := range groupAt {
		if g == None || found[g].lengths == nil {
			continue
		}
		from, cursor := &found[g], &next[g]
		start, end := cursor.item, cursor.item+from.lengths[cursor.query]
		cursor.query, cursor.item = cursor.query+1, end
		for item := start; item < end; item++ {
			queries[n], rows[n], distances[n] = int64(first+i), int64(from.rows[item]), from.distances[item]
			if n++; n < size {
				continue
			}
			if err := flush(n); err != nil {
				return err
			}
			n = 0
		}
	}
	if n == 0 {
		return nil
	}
	return flush(n)
}
