package sdk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/geohost/geohost/internal/parallel"
)

// Sizes are counted in values of 8 bytes: an item's distance, its row, and each of its coordinates.
const (
	// spanValues is the size at which a span is handed to a thread. It repays waking one, and stays in the cache.
	spanValues = 1 << 15
	// spanQueries is the most queries that a span takes, however short their lists.
	spanQueries = 1 << 12
	// threadValues is a thread's share of memory. A larger span, which has a very long list, takes several threads' shares.
	threadValues = 1 << 20
)

// span holds the whole lists of some consecutive queries, end to end.
type span struct {
	// first is the first query, and ends says where each one's list ends.
	first     int
	ends      []int
	distances []float64
	items     Items
}

func (s *span) size() int { return 2*len(s.distances) + len(s.items.Points.Coords) }

// current returns the query whose list is being added to.
func (s *span) current() int { return s.first + len(s.ends) }

func (s *span) add(l Listing, from, to int) {
	s.distances = append(s.distances, l.Distances[from:to]...)
	appendItems(&s.items, l.Items.slice(from, to))
}

func (s *span) reset(first int) {
	s.first, s.ends, s.distances = first, s.ends[:0], s.distances[:0]
	s.items.Rows, s.items.Points.Coords = s.items.Rows[:0], s.items.Points.Coords[:0]
	s.items.Radii, s.items.Weights = s.items.Radii[:0], s.items.Weights[:0]
}

// grouper turns a listing into neighbourhoods. It copies the stream into spans, and visits each full
// span on a goroutine of its own. The stream waits while all threads are busy.
type grouper struct {
	ctx     context.Context
	queries int
	// points holds the queries' coordinates, or is empty.
	points Points
	visit  func(Neighborhood) error

	// filling is the span that the stream is being copied into, and longest is the most queries that it takes.
	filling *span
	longest int
	idle    sync.Pool

	// room limits the spans that are being visited, and capacity is all of it.
	room     *semaphore.Weighted
	capacity int
	visitors sync.WaitGroup

	// streaming is the stream's context, which a failure cancels through stop.
	streaming context.Context
	stop      context.CancelFunc
	// failure is the error of the lowest span that failed, which starts at query failedAt.
	mu       sync.Mutex
	failure  error
	failedAt int
}

func newGrouper(ctx context.Context, queries int, points Points, visit func(Neighborhood) error) *grouper {
	threads := parallel.Limit(ctx)
	g := &grouper{ctx: ctx, queries: queries, points: points, visit: visit, filling: new(span), failedAt: queries}
	g.longest = max(1, min(queries/(spansPerThread*threads), spanQueries))
	g.idle.New = func() any { return new(span) }
	g.capacity = threads * threadValues
	g.room = semaphore.NewWeighted(int64(g.capacity))
	return g
}

// run visits the neighbourhoods of all queries, from the listing that stream emits.
func (g *grouper) run(stream func(context.Context, func(Listing) error) error) error {
	g.streaming, g.stop = context.WithCancel(g.ctx)
	defer g.stop()
	defer g.visitors.Wait() // No visit outlasts even a panic of the oracle's.
	err := stream(g.streaming, g.take)
	if err == nil {
		err = g.finishBefore(g.queries)
	}
	g.visitors.Wait()
	return cmp.Or(g.ctx.Err(), g.failure, err)
}

// take copies a chunk of the stream, in one piece for each span that it reaches.
func (g *grouper) take(l Listing) error {
	if len(l.Distances) != len(l.Query) || len(l.Items.Rows) != len(l.Query) {
		return errors.New("the oracle is at fault: the columns of its listing differ in length")
	}
	valuesEach := 2 + l.Items.Points.Dim
	copied := 0
	for i := 0; i < len(l.Query); i = endOfRun(l.Query, i) {
		s, query := g.filling, int(l.Query[i])
		end := len(s.distances) + i - copied
		switch {
		case query < s.current() || query >= g.queries:
			return fmt.Errorf("the oracle is at fault: query %d follows query %d of %d", query, s.current(), g.queries)
		case query-s.first < g.longest && end*valuesEach < spanValues:
			for s.current() < query {
				s.ends = append(s.ends, end)
			}
		default:
			s.add(l, copied, i)
			copied = i
			if err := g.finishBefore(query); err != nil {
				return err
			}
		}
	}
	g.filling.add(l, copied, len(l.Query))
	return g.streaming.Err()
}

// endOfRun returns the index of the first query after the one at from that differs from it, or else the length.
func endOfRun(queries []int64, from int) int {
	for i, query := range queries[from:] {
		if query != queries[from] {
			return from + i
		}
	}
	return len(queries)
}

// finishBefore ends the lists of all queries before a given one, and starts their visits.
func (g *grouper) finishBefore(query int) error {
	for g.filling.current() < query {
		s := g.filling
		for s.current() < query && len(s.ends) < g.longest {
			s.ends = append(s.ends, len(s.distances))
		}
		next := s.current()
		if err := g.start(s); err != nil {
			return err
		}
		g.filling = g.idle.Get().(*span)
		g.filling.reset(next)
	}
	return nil
}

// start waits for room, and then visits a span in the background.
func (g *grouper) start(s *span) error {
	share := int64(min(max(s.size(), threadValues), g.capacity))
	if err := g.room.Acquire(g.streaming, share); err != nil {
		return err
	}
	g.visitors.Go(func() {
		defer g.room.Release(share)
		if err := parallel.Guard(func() error { return g.visitSpan(s) }); err != nil {
			g.fail(s.first, err)
		}
		if share == threadValues { // Larger ones are not kept, or in time every span would be as large.
			g.idle.Put(s)
		}
	})
	return nil
}

func (g *grouper) visitSpan(s *span) error {
	from := 0
	for i, to := range s.ends {
		// Spans before a failed one go on, as the error of the lowest query is wanted.
		if i%uncheckedCalls == 0 && g.streaming.Err() != nil && (g.ctx.Err() != nil || g.failedBefore(s.first)) {
			return nil
		}
		h := Neighborhood{Query: s.first + i, Distances: s.distances[from:to:to], Items: s.items.slice(from, to)}
		if g.points.Coords != nil {
			h.Point = g.points.At(h.Query)
		}
		if err := g.visit(h); err != nil {
			return err
		}
		from = to
	}
	return nil
}

func (g *grouper) fail(first int, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if first < g.failedAt {
		g.failure, g.failedAt = err, first
	}
	g.stop()
}

func (g *grouper) failedBefore(query int) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.failedAt < query
}
