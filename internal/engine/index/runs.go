package index

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/internal/engine/locality"
	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// run is some nearby queries of a batch, which one core answers in order so that each answer helps the next.
type run struct {
	*search.Searcher
	// The run's i-th query is number offset + indices[i] of the batch. points and excluded are in the run's order.
	offset   int
	indices  []int32
	points   sdk.Points
	excluded []int32
	// own holds the queries' positions where they are the tree's own items, and is empty otherwise.
	own []int32
	// grouped tells that the queries are to be searched for in groups, and are in an order for that.
	grouped bool

	answers []search.Answer
	places  []listPlace
	// lone serves queries that come one at a time.
	lone   search.History
	sorter locality.Sorter
}

// query returns the index in the batch of the run's i-th query.
func (r *run) query(i int) int { return r.offset + int(r.indices[i]) }

// seek sets the searcher to the run's i-th query, and returns that query's index in the batch.
func (r *run) seek(i int) int {
	r.SetQuery(r.points.At(i), r.excluded[i])
	return r.query(i)
}

// self answers the i-th query, which must be the current one, if it is an item that asks for its nearest and needs no search.
func (r *run) self(i int, k float64) ([]search.Neighbor, bool) {
	if k != 1 || len(r.own) == 0 {
		return nil, false
	}
	return r.Self(r.own[i])
}

// each calls alone for each query of the run in turn, having made it the current one. But where it is quicker to search
// for several together, it calls found with their results instead. That is in groups, for a run that was arranged
// for them, or else in one pass over the data, where the rank is the same for all and the tree does not prune.
func (r *run) each(k func(query int) float64, radius float64, alone func(i, query int), found func(i int, result search.Found)) {
	rank := k(r.seek(0))
	if r.grouped {
		r.SearchGroups(r.points, r.excluded, rank, radius, found, func(i int) { alone(i, r.seek(i)) })
		return
	}
	hasOtherRank := func(index int32) bool { return k(r.offset+int(index)) != rank }
	if r.PrefersScan(rank, len(r.indices)) && !slices.ContainsFunc(r.indices, hasOtherRank) {
		r.Scan(r.points, r.excluded, rank, found)
		return
	}
	for i := range r.indices {
		alone(i, r.seek(i))
	}
}

// runSize balances the cold start of each run against keeping all cores busy. It
// depends on the batch alone, as approximate answers depend on where runs begin.
func runSize(queries, dim int) int {
	const (
		// wantedRuns lets many cores share even a small batch.
		wantedRuns = 32
		// scannedPerAxis is how many queries, for each dimension, repay a pass over the data.
		scannedPerAxis = 4
		// cachedCoordinates is how many of a run's coordinates stay in the fastest cache.
		cachedCoordinates = 8192
		// A run may always have longRun queries, and need never have fewer than shortRun.
		shortRun, longRun = 32, 256
	)
	wanted := max(queries/wantedRuns, scannedPerAxis*dim)
	limit := max(cachedCoordinates/dim, longRun)
	return max(min(wanted, limit), shortRun)
}

// prefersGroups reports whether exact searches at some ranks are best made in groups, which need one rank for all queries.
func (x *Index) prefersGroups(weights *tree.Weights, ranks ...sdk.Values) bool {
	return !x.isTiny() && !slices.ContainsFunc(ranks, func(k sdk.Values) bool { return len(k) != 1 || !search.PrefersGroups(x.tree, weights, k[0]) })
}

// eachRun calls answer on runs that together cover the queries once, on all cores.
func (x *Index) eachRun(ctx context.Context, queries sdk.Queries, weights *tree.Weights, answer func(*run) error) error {
	return x.eachRunOf(ctx, queries, weights, false, answer)
}

// eachRunOf is eachRun, with the runs arranged for searches in groups if grouped is set and the queries fill one.
func (x *Index) eachRunOf(ctx context.Context, queries sdk.Queries, weights *tree.Weights, grouped bool, answer func(*run) error) error {
	grouped = grouped && queries.Len() >= search.GroupSize
	var done atomic.Int64
	answerRuns := func(count int, arrange func(r *run, i int)) error {
		return parallel.Spans(ctx, count, 1, func(i, _ int) error {
			r := x.borrowRun(weights)
			defer x.returnRun(r)
			r.grouped = grouped
			arrange(r, i)
			err := answer(r)
			sdk.Progress(ctx, "queries", done.Add(int64(len(r.indices))), int64(queries.Len()))
			return err
		})
	}
	if own := queries.Own; own != nil {
		positions := x.own.positions(own.From, own.To)
		runs := x.cut(positions, grouped)
		return answerRuns(len(runs), func(r *run, i int) { x.own.arrange(r, runs[i], *own) })
	}
	for offset, size := 0, sdk.Window(x.info.Dim); offset < queries.Len(); offset += size {
		window := queries.Slice(offset, min(offset+size, queries.Len()))
		runs, err := x.split(ctx, window.Points, grouped)
		if err != nil {
			return err
		}
		err = answerRuns(len(runs), func(r *run, i int) {
			r.offset, r.indices = offset, runs[i]
			r.arrange(x.tree, window)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// split divides the indices of a window's points into runs.
func (x *Index) split(ctx context.Context, points sdk.Points, grouped bool) ([][]int32, error) {
	if !grouped {
		return locality.Split(points, runSize(points.Len(), x.info.Dim)), nil
	}
	order, err := locality.AlongCurve(ctx, points)
	return x.cut(order, grouped), err
}

// cut divides queries that are in order into runs. Those for groups hold whole leaves' worth.
func (x *Index) cut(order []int32, grouped bool) [][]int32 {
	size := runSize(len(order), x.info.Dim)
	if grouped {
		size -= size % tree.LeafSize
	}
	return slices.Collect(slices.Chunk(order, size))
}

// tinyRows is the most rows of an index whose searches cost less than allocating their scratch space, which is some 20 KB.
const tinyRows = 32

func (x *Index) isTiny() bool { return x.tree.Len() <= tinyRows }

// idleTinyRuns stands for the idleRuns of all tiny indexes, of which there may be one for each of very many groups.
var idleTinyRuns = sync.Pool{New: func() any { return &run{Searcher: new(search.Searcher)} }}

// borrowRun returns an empty run, with the scratch space of an earlier one if there is any.
func (x *Index) borrowRun(weights *tree.Weights) *run {
	if x.isTiny() {
		r := idleTinyRuns.Get().(*run)
		r.Reset(x.tree, weights)
		r.lone = search.History{}
		return r
	}
	r, ok := x.idleRuns.Get().(*run)
	if !ok {
		return &run{Searcher: search.New(x.tree, weights)}
	}
	r.WeighBy(weights)
	return r
}

func (x *Index) returnRun(r *run) {
	r.own = r.own[:0]
	r.indices = nil // It would keep the whole window's order in memory.
	if x.isTiny() {
		idleTinyRuns.Put(r)
	} else {
		x.idleRuns.Put(r)
	}
}

// arrange puts the run's queries in order, and copies them next to each other.
func (r *run) arrange(t *tree.Tree, window sdk.Queries) {
	if !r.grouped {
		r.sorter.Sort(window.Points, r.indices)
	}
	r.points = sdk.Points{Dim: window.Points.Dim, Coords: locality.Gather(r.points.Coords, window.Points, r.indices)}
	r.excluded = resize(r.excluded, len(r.indices))
	for i, index := range r.indices {
		r.excluded[i] = tree.None
		if window.Exclude != nil {
			r.excluded[i] = t.Position(window.Exclude[index])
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
