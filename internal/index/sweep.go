package index

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/internal/locality"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/internal/tree"
	"github.com/geohost/geohost/sdk"
)

// leg is a stretch of nearby queries that one core answers in order.
type leg struct {
	*tree.Searcher
	// queries holds each one's index in the batch.
	queries  []int
	points   sdk.Points
	excluded []int32
	answers  []tree.Answer
}

var legs = sync.Pool{New: func() any { return new(leg) }}

// aim points the searcher at the leg's i-th query, and returns that query's index in the batch.
func (l *leg) aim(i int) int {
	l.Aim(l.points.At(i), l.excluded[i])
	return l.queries[i]
}

// legSize balances the cold start of each leg against keeping all cores busy. It
// depends on the batch alone, as approximate answers depend on where legs begin.
func legSize(queries, dim int) int { return min(max(queries/64, 32), max(4096/dim, 32)) }

// sweep calls answer on legs that together cover the queries once, on all cores.
func (x *Index) sweep(ctx context.Context, queries sdk.Queries, mass *tree.Mass, answer func(*leg) error) error {
	var done atomic.Int64
	for start, window := 0, sdk.Window(x.info.Dim); start < queries.Len(); start += window {
		order, err := locality.Order(ctx, queries.Points.Slice(start, min(start+window, queries.Len())))
		if err != nil {
			return err
		}
		err = parallel.Spans(ctx, len(order), legSize(len(order), x.info.Dim), func(from, to int) error {
			l := legs.Get().(*leg)
			l.Searcher = x.tree.Searcher(mass)
			x.gather(l, queries, start, order[from:to])
			err := answer(l)
			l.Release()
			l.Searcher = nil
			legs.Put(l)
			sdk.Progress(ctx, "queries", done.Add(int64(to-from)), int64(queries.Len()))
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// gather copies a leg's queries in one tight loop, so that their cache misses overlap.
func (x *Index) gather(l *leg, queries sdk.Queries, start int, order []int32) {
	dim := queries.Points.Dim
	l.queries, l.excluded = resize(l.queries, len(order)), resize(l.excluded, len(order))
	l.points = sdk.Points{Dim: dim, Coords: resize(l.points.Coords, len(order)*dim)}
	for i, index := range order {
		l.queries[i], l.excluded[i] = start+int(index), tree.None
		for axis, coord := range queries.Points.At(start + int(index)) {
			l.points.Coords[i*dim+axis] = coord
		}
	}
	if queries.Exclude != nil {
		for i, query := range l.queries {
			l.excluded[i] = x.tree.Position(queries.Exclude[query])
		}
	}
}

// resize returns n elements, in the space of s if they fit. Their values are arbitrary.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// newBounds returns room for n answers, in one column if they are exact.
func newBounds(n int, eps float64) sdk.Bounds {
	value := make([]float64, n)
	if eps == 0 {
		return sdk.Bounds{Value: value, Lower: value, Upper: value}
	}
	return sdk.Bounds{Value: value, Lower: make([]float64, n), Upper: make([]float64, n)}
}
