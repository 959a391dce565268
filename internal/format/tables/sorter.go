package tables

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/sdk"
)

// Sorter is a stable external sort of rows by a column of whole numbers. It suits dense keys, such as
// row numbers, since it reads the spooled rows once for each span of keys. The caller closes it.
type Sorter struct {
	// Key is the position of the column to sort by.
	Key int
	// Span is how many consecutive keys have their rows in memory at once. It must be positive.
	Span int64

	spool   Spool
	pending []pendingChunk
}

// pendingChunk is a chunk whose rows with keys from lowest to highest have yet to be passed on.
type pendingChunk struct {
	chunk
	lowest, highest int64
}

// Add takes a table's rows, and keeps no reference to them.
func (s *Sorter) Add(table sdk.Table) error {
	before := len(s.spool.chunks)
	if err := s.spool.Add(table); err != nil {
		return err
	}
	keys := table[s.Key].Cells.(sdk.Ints)
	for _, c := range s.spool.chunks[before:] {
		if c.rows > 0 {
			s.pending = append(s.pending, pendingChunk{c, slices.Min(keys[:c.rows]), slices.Max(keys[:c.rows])})
		}
		keys = keys[c.rows:]
	}
	return nil
}

// Drain visits the rows in order, once. If any table was added, the first visit has its columns and no rows.
func (s *Sorter) Drain(ctx context.Context, visit func(sdk.Table) error) error {
	if s.spool.header == nil {
		return nil
	}
	err := visit(slices.Clone(s.spool.header))
	for err == nil && len(s.pending) > 0 {
		var table sdk.Table
		if table, err = s.nextSpan(ctx); err == nil {
			err = visit(table)
		}
	}
	return err
}

// nextSpan returns, in order, the rows whose keys are within a span of the lowest that is pending.
func (s *Sorter) nextSpan(ctx context.Context) (sdk.Table, error) {
	first := slices.MinFunc(s.pending, func(a, b pendingChunk) int { return cmp.Compare(a.lowest, b.lowest) }).lowest
	last := min(first, math.MaxInt64-s.Span+1) + s.Span - 1
	var found sdk.Table
	var chosen []int
	r := s.spool.reader()
	for i, c := range s.pending {
		if c.lowest > last {
			continue
		}
		table, err := r.read(ctx, c.chunk)
		if err != nil {
			return nil, err
		}
		chosen, s.pending[i].lowest = chosen[:0], c.highest
		for at, key := range table[s.Key].Cells.(sdk.Ints) {
			if key > last {
				s.pending[i].lowest = min(s.pending[i].lowest, key)
			} else if key >= first {
				chosen = append(chosen, at)
			}
		}
		if found, err = Append(found, Take(table, chosen)); err != nil {
			return nil, err
		}
	}
	s.pending = slices.DeleteFunc(s.pending, func(c pendingChunk) bool { return c.highest <= last })
	return Take(found, Order(found[s.Key].Cells.(sdk.Ints))), nil
}

// Close removes the temporary file.
func (s *Sorter) Close() {
	s.spool.Close()
	s.pending = nil
}
