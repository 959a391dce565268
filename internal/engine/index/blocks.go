package index

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/sdk"
)

// A listing must come out in the batch's order, but is quickest to find in the order of space. So queries
// are answered a block at a time, in any order, and each block is emitted while the next is searched.
// Blocks are large, because the more random queries a block has, the nearer they lie to each other.

const (
	// blockItems is the most items that a block holds, unless one query alone has more. At 12 bytes
	// an item and 8 a query, two blocks take 218 MB.
	blockItems = 1 << 23
	// pageItems is how many items a run reserves in its block at a time.
	pageItems = 1 << 12
	// sampledQueries is how many queries are counted to foresee the size of a block of unbounded lists.
	sampledQueries = 128
	// sampleMargin is the room that a block leaves for such a forecast to be low.
	sampleMargin = 1.25
)

// errBlockFull says that a block's lists were longer than foreseen.
var errBlockFull = errors.New("the block is full")

// block holds the lists of some consecutive queries.
type block struct {
	// first is the first query, and lists says where each one's items are.
	first int
	lists []listPlace
	// ids are the items' rows, or their positions where geometry is wanted.
	distances []float64
	ids       []int32
	reserved  atomic.Int64
}

type listPlace struct{ start, length uint32 }

// stream emits the lists of all queries.
func (l *listing) stream(ctx context.Context, emit func(sdk.Listing) error) error {
	blocks := [2]*block{borrowBlock(), borrowBlock()}
	defer idleBlocks.Put(blocks[1])
	defer idleBlocks.Put(blocks[0])
	out := chunker{listing: l, emit: emit}
	if l.queries.Len() == 0 {
		return nil
	}
	if err := l.fill(ctx, blocks[0], 0); err != nil {
		return err
	}
	for turn := 0; ; turn ^= 1 {
		current := blocks[turn]
		end := current.first + len(current.lists)
		sdk.Progress(ctx, "queries", int64(end), int64(l.queries.Len()))
		if end == l.queries.Len() {
			return out.emitBlock(current)
		}
		if err := l.fillWhile(ctx, blocks[turn^1], end, func() error { return out.emitBlock(current) }); err != nil {
			return err
		}
	}
}

// fillWhile fills a block in the background while the caller's goroutine does something else. It waits for both.
func (l *listing) fillWhile(ctx context.Context, b *block, first int, do func() error) error {
	ctx, cancel := context.WithCancel(ctx)
	var fillErr error
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		fillErr = l.fill(ctx, b, first)
	}()
	// Even if do panics, the block must be left alone before it is lent again.
	defer func() {
		cancel()
		<-finished
	}()
	if err := do(); err != nil {
		return err
	}
	<-finished
	return fillErr
}

// idleBlocks keeps blocks between calls. All indexes share it, as many small ones may each be asked once.
var idleBlocks sync.Pool

func borrowBlock() *block {
	if b, ok := idleBlocks.Get().(*block); ok {
		return b
	}
	return new(block)
}

// fill answers as many queries, from first on, as fit in a block.
func (l *listing) fill(ctx context.Context, b *block, first int) error {
	// The progress of a part would pass for that of the whole.
	ctx = sdk.WithReporter(ctx, nil)
	queries, items, err := l.plan(ctx, first)
	for err == nil {
		err = l.fillWith(ctx, b, first, queries, items)
		if err != errBlockFull {
			return err
		}
		// Each retry doubles the room for a query, so all of them cost about as much as the last.
		err = nil
		if items < blockItems || queries == 1 {
			// The forecast is zero if no sampled query has a neighbour, and doubling that would never end.
			items = 2 * max(items, pageItems)
		} else {
			queries = (queries + 1) / 2
		}
	}
	return err
}

// plan returns how many queries a block should take, and how many items it needs room for.
func (l *listing) plan(ctx context.Context, first int) (queries, items int, err error) {
	queries = min(l.queries.Len()-first, sdk.Window(l.info.Dim))
	each, err := l.meanLength(ctx, first, queries)
	// Blocks of equal size leave no sparse remnant at the end.
	blocks := int(float64(queries)*each/blockItems) + 1
	queries = max((queries+blocks-1)/blocks, 1)
	return queries, int(float64(queries) * each), err
}

// meanLength foresees the mean length of the lists of some queries, with a margin unless it is certain.
func (l *listing) meanLength(ctx context.Context, first, queries int) (float64, error) {
	if len(l.k) == 1 && len(l.radius) == 1 && l.radius[0] > sdk.MaxCoordinate {
		return l.k[0], nil
	}
	s := l.borrowRun(l.tree.Counts())
	defer l.returnRun(s)
	total, samples := 0.0, min(sampledQueries, (queries+15)/16)
	for i := range samples {
		query := first + i*queries/samples
		s.SetQuery(l.pointOf(l.queries, query), -1)
		length, _ := s.Count(l.radius.At(query), 0)
		if l.k != nil {
			length = min(length, l.k.At(query))
		}
		total += length
	}
	return sampleMargin * total / float64(samples), ctx.Err()
}

// fillWith answers so many queries in a block with room for so many items, or returns errBlockFull.
func (l *listing) fillWith(ctx context.Context, b *block, first, queries, items int) error {
	// Pages end with some room unused: under an eighth, and the last page of each core's latest run.
	// No page is much larger than all the items, so a small batch needs less.
	room := min(items+items/8+4*min(pageItems, items+queries), sdk.MaxRows)
	if cap(b.ids) < room {
		b.distances, b.ids = bulk.Make[float64](room), bulk.Make[int32](room)
	}
	b.first, b.lists = first, resize(b.lists, queries)
	b.reserved.Store(0)
	// Rounding this up would let the runs of short lists reserve more than the block has.
	perQuery := float64(items) / float64(queries)
	return l.eachRunToList(ctx, l.queries.Slice(first, first+queries), func(r *run) error {
		r.places = resize(r.places, len(r.indices))
		page := page{block: b}
		l.answer(r, first, func(i, _ int, list []search.Neighbor) {
			expected := int(float64(len(r.indices)-i) * perQuery)
			r.places[i] = page.store(list, l.geometry, expected)
		})
		if page.overflowed {
			return errBlockFull
		}
		// In a loop of its own, the cache misses overlap.
		for i, place := range r.places {
			b.lists[r.query(i)] = place
		}
		return nil
	})
}

// page is the part of a block that one run is writing to.
type page struct {
	*block
	next, end  int
	overflowed bool
}

// store copies a list into the block. expected is about how many items the run still has to store.
func (p *page) store(list []search.Neighbor, geometry bool, expected int) listPlace {
	if p.next+len(list) > p.end {
		// A page holds many lists or exactly one, so that little of it is left over.
		size := max(min(pageItems, expected), len(list))
		if 8*len(list) > size {
			size = len(list)
		}
		p.end = int(p.reserved.Add(int64(size)))
		p.next = p.end - size
		p.overflowed = p.overflowed || p.end > len(p.ids)
	}
	if p.overflowed {
		return listPlace{}
	}
	distances, ids := p.distances[p.next:][:len(list)], p.ids[p.next:][:len(list)]
	for i, item := range list {
		distances[i], ids[i] = item.Distance, int32(item.Row())
	}
	for i := 0; geometry && i < len(list); i++ {
		ids[i] = list[i].Position
	}
	p.next += len(list)
	return listPlace{uint32(p.next - len(list)), uint32(len(list))}
}

// chunker cuts blocks into the chunks of a stream.
type chunker struct {
	*listing
	emit func(sdk.Listing) error
	// The chunk has the first n elements of these.
	n         int
	query     []int64
	distances []float64
	ids       []int64

	positions []int32
	items     sdk.Items
	// touched takes what touch reads, so that the compiler keeps the reads.
	touched float64
}

func (c *chunker) emitBlock(b *block) error {
	// An item has a query, a distance and a row, and perhaps its coordinates.
	values := 3
	if c.geometry {
		values += c.info.Dim
	}
	size := min(chunkValues/values, int(b.reserved.Load()))
	c.query, c.distances, c.ids = resize(c.query, size), resize(c.distances, size), resize(c.ids, size)
	for i, place := range b.lists {
		if i%touchedLists == 0 {
			c.touch(b, b.lists[i:min(i+touchedLists, len(b.lists))])
		}
		for from, end := int(place.start), int(place.start)+int(place.length); from < end; {
			count := min(end-from, size-c.n)
			query, distances, ids := c.query[c.n:][:count], c.distances[c.n:][:count], c.ids[c.n:][:count]
			blockDistances, blockIDs := b.distances[from:][:count], b.ids[from:][:count]
			for j := range query {
				query[j], distances[j], ids[j] = int64(b.first+i), blockDistances[j], int64(blockIDs[j])
			}
			from += count
			c.n += count
			if c.n == size {
				if err := c.flush(); err != nil {
					return err
				}
			}
		}
	}
	return c.flush()
}

// touchedLists is how many lists are fetched from memory together.
const touchedLists = 64

// touch reads the starts of some lists, which lie scattered over a block, so that the waits for them overlap.
func (c *chunker) touch(b *block, lists []listPlace) {
	// So many distances fill a cache line. After four lines the processor fetches ahead by itself.
	const line, ahead = 8, 32
	sum := 0.0
	for _, place := range lists {
		if place.length == 0 {
			continue
		}
		last := place.start + min(place.length, ahead) - 1
		sum += b.distances[last] + float64(b.ids[place.start]+b.ids[last])
		for at := place.start; at < last; at += line {
			sum += b.distances[at]
		}
	}
	c.touched = sum
}

func (c *chunker) flush() error {
	if c.n == 0 {
		return nil
	}
	chunk := sdk.Listing{Query: c.query[:c.n], Distances: c.distances[:c.n], Items: sdk.Items{Rows: c.ids[:c.n]}}
	if c.geometry {
		c.positions = resize(c.positions, c.n)
		for i := range c.positions {
			c.positions[i] = int32(c.ids[i])
		}
		c.describe(&c.items, c.positions, true)
		chunk.Items = c.items
	}
	c.n = 0
	return c.emit(chunk)
}
