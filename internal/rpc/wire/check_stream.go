package wire

import (
	"cmp"
	"fmt"

	"github.com/geohost/geohost/sdk"
)

// listingCheck validates the listing of one window of queries, a chunk at a time.
type listingCheck struct {
	info     sdk.Info
	question question
	// mayBeShort allows lists of fewer than k items.
	mayBeShort bool
	// query is the current query, and listed counts its items so far. distance and row are those of the last item.
	query, listed int
	distance      float64
	row           int64
}

func (c *listingCheck) next(l sdk.Listing) error {
	n := len(l.Query)
	err := cmp.Or(checkLen("distances", len(l.Distances), n), checkLen("rows", len(l.Items.Rows), n),
		checkItems(c.info, l.Items, n, c.question.geometry, nil))
	if err != nil {
		return err
	}
	queries := int64(c.question.queries.Len())
	// Under one k and no radius, a list of that length is complete, and needs no other check.
	fullLength := -1
	if k := c.question.singleK(); len(k) == 1 && c.question.radius == nil {
		fullLength = int(k[0])
	}
	for i := 0; i < n; i++ {
		query := l.Query[i]
		if query != int64(c.query) {
			if query < int64(c.query) || query >= queries {
				return fmt.Errorf("query %d follows query %d of %d", query, c.query, queries)
			}
			if int(query) == c.query+1 && c.listed == fullLength {
				c.query, c.listed, c.distance = c.query+1, 0, 0
			} else if err := c.advance(int(query)); err != nil {
				return err
			}
		}
		distance, row := l.Distances[i], l.Items.Rows[i]
		if !(distance >= c.distance) || distance == c.distance && c.listed > 0 && row <= c.row && row != sdk.NoRow {
			return fmt.Errorf("query %d lists row %d, at distance %v, out of order", query, row, distance)
		}
		more := farther(l.Query[i:], l.Distances[i:])
		i += more
		c.listed, c.distance, c.row = c.listed+1+more, l.Distances[i], l.Items.Rows[i]
	}
	return nil
}

// farther counts the items after the first that have its query, and are each farther than the one before. They need no other check.
//
//go:noinline
func farther(queries []int64, distances []float64) int {
	distances = distances[:len(queries)]
	query, last := queries[0], distances[0]
	for i := 1; i < len(queries); i++ {
		if queries[i] != query || !(distances[i] > last) {
			return i - 1
		}
		last = distances[i]
	}
	return len(queries) - 1
}

func (c *listingCheck) finish() error { return c.advance(c.question.queries.Len()) }

// advance moves on to the query next, and checks the length and radius of each list that this completes.
func (c *listingCheck) advance(next int) error {
	q, k := &c.question, c.question.singleK()
	for ; c.query < next; c.query, c.listed, c.distance = c.query+1, 0, 0 {
		if q.radius != nil && !ordered(c.distance, sdk.Values(q.radius).At(c.query)) {
			return fmt.Errorf("query %d lists an item at distance %v, beyond its radius", c.query, c.distance)
		}
		if k == nil {
			continue
		}
		available := c.info.Size
		if q.queries.Excluded(c.query) != sdk.NoRow || q.queries.Own != nil && q.queries.Own.ExcludeSelf {
			available--
		}
		want, listed := int64(k.At(c.query)), int64(c.listed)
		if listed > want || q.radius == nil && !c.mayBeShort && listed < min(want, available) {
			return fmt.Errorf("query %d lists %d items, not %d", c.query, listed, want)
		}
	}
	return nil
}

// itemsCheck validates the stream of an oracle's items, a chunk at a time.
type itemsCheck struct {
	info           sdk.Info
	count, nextRow int64
}

func (c *itemsCheck) next(it sdk.Items) error {
	for _, row := range it.Rows {
		if row < c.nextRow {
			return fmt.Errorf("row %d is out of order", row)
		}
		c.nextRow = row + 1
	}
	c.count += int64(it.Len())
	return checkItems(c.info, it, it.Len(), true, nil)
}

func (c *itemsCheck) finish() error {
	if c.info.Size > 0 && c.count != c.info.Size {
		return fmt.Errorf("%d items, not %d", c.count, c.info.Size)
	}
	return nil
}
