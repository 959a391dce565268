package index

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/locality"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// leg is a stretch of nearby queries that one core answers in order.
type leg struct {
	*tree.Searcher
	// start + run[i] is the i-th query's index in the batch.
	start    int
	run      []int32
	points   sdk.Points
	excluded []int32
	answers  []tree.Answer
	sorter   locality.Sorter
}

var legs = sync.Pool{New: func() any { return new(leg) }}

// aim points the searcher at the leg's i-th query, and returns that query's index in the batch.
func (l *leg) aim(i int) int {
	l.Aim(l.points.At(i), l.excluded[i])
	return l.start + int(l.run[i])
}

// each calls alone for each query of the leg in turn, or, where the rank is the same for all
// and the tree does not prune, scanned after one pass over the data for all of them.
func (l *leg) each(k func(query int) float64, alone, scanned func(i, query int)) {
	rank := k(l.aim(0))
	if l.PrefersScan(rank, len(l.run)) && !slices.ContainsFunc(l.run, func(i int32) bool { return k(l.start+int(i)) != rank }) {
		l.Scan(l.points, l.excluded, rank, func(i int) { scanned(i, l.start+int(l.run[i])) })
		return
	}
	for i := range l.run {
		alone(i, l.aim(i))
	}
}

// checkRanks refuses a rank that the mass cannot reach without a query's excluded item.
func (l *leg) checkRanks(x *Index, mass *tree.Weights, ranks sdk.Values) error {
	for i, query := range l.run {
		if err := x.checkReach(mass, ranks.At(l.start+int(query)), l.excluded[i]); err != nil {
			return err
		}
	}
	return nil
}

// legSize balances the cold start of each leg against keeping all cores busy. It
// depends on the batch alone, as approximate answers depend on where legs begin.
func legSize(queries, dim int) int { return max(min(max(queries/32, 4*dim), max(8192/dim, 256)), 32) }

// sweep calls answer on legs that together cover the queries once, on all cores.
func (x *Index) sweep(ctx context.Context, queries sdk.Queries, mass *tree.Weights, answer func(*leg) error) error {
	var done atomic.Int64
	for start, size := 0, sdk.Window(x.info.Dim); start < queries.Len(); start += size {
		window := queries.Slice(start, min(start+size, queries.Len()))
		runs := locality.Split(window.Points, legSize(window.Len(), x.info.Dim))
		err := parallel.Spans(ctx, len(runs), 1, func(i, _ int) error {
			l := legs.Get().(*leg)
			l.Searcher, l.start, l.run = x.tree.Searcher(mass), start, runs[i]
			l.arrange(window)
			err := answer(l)
			l.Release()
			l.Searcher, l.run = nil, nil
			legs.Put(l)
			sdk.Progress(ctx, "queries", done.Add(int64(len(runs[i]))), int64(queries.Len()))
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// arrange puts the leg's queries in order, and copies them next to each other.
func (l *leg) arrange(window sdk.Queries) {
	l.sorter.Sort(window.Points, l.run)
	l.points = sdk.Points{Dim: window.Points.Dim, Coords: locality.Gather(l.points.Coords, window.Points, l.run)}
	l.excluded = resize(l.excluded, len(l.run))
	for i, index := range l.run {
		l.excluded[i] = tree.None
		if window.Exclude != nil {
			l.excluded[i] = l.Position(window.Exclude[index])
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
	value := bulk.Make[float64](n)
	if eps == 0 {
		return sdk.Bounds{Value: value, Lower: value, Upper: value}
	}
	return sdk.Bounds{Value: value, Lower: bulk.Make[float64](n), Upper: bulk.Make[float64](n)}
}
