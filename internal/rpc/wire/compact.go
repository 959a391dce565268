package wire

import (
	"math"
	"slices"
	"sync"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// This file writes and reads the compact forms of INT64 columns, which halve the size of a listing.

const (
	// maxCompactCells is the most cells in a batch that has a compact column. It bounds the memory that a few bytes can claim.
	maxCompactCells = 1 << 20
	// A column of fewer than minCompactCells cells is not worth a look.
	minCompactCells = 256
	// minRunCells is the least mean length of runs at which they are used. They then take at most 2 bytes a cell.
	minRunCells = 4
)

var compactBuffers = sync.Pool{New: func() any { return new([]int32) }}

// allowsCompact reports whether a batch is small enough to have compact columns.
func allowsCompact(b *pb.Batch) bool {
	var cells int64
	for _, c := range b.Columns {
		cells += min(max(c.Count, 0), maxCompactCells+1)
	}
	return cells <= maxCompactCells
}

// compact gives the integer columns of a batch that [batch.pack] has packed their shortest form.
// The new parts are in scratch, which it returns for use once they are sent.
func (b batch) compact(header *pb.Batch, parts [][]byte, scratch []int32) []int32 {
	if !allowsCompact(header) {
		return scratch
	}
	scratch = scratch[:0]
	for i, announced := range header.Columns {
		cells, _ := b.columns[i].Cells.(sdk.Ints)
		if len(cells) >= minCompactCells {
			scratch = slices.Grow(scratch, len(cells))
			room := scratch[len(scratch):][:len(cells)]
			if runs := findRuns(room, cells); runs != nil {
				announced.Runs, parts[0] = int64(len(runs)/2), packed(runs)
			} else if narrow(room, cells) {
				announced.Narrow, parts[0] = true, packed(room)
			}
			scratch = scratch[:len(scratch)+len(cells)]
		}
		parts = parts[partsOf(announced):]
	}
	return scratch
}

// findRuns returns, in room, the value and the length of each run of equal cells.
// It returns nil as soon as runs prove short, or a value too large.
func findRuns(room []int32, cells []int64) []int32 {
	// The first run may be the short end of one that an earlier batch began, and a few more get the benefit of the doubt.
	const spareRuns = 16
	runs := room[:0]
	for from, to := 0, 0; from < len(cells); from = to {
		value := cells[from]
		for to = from + 1; to < len(cells) && cells[to] == value; {
			to++
		}
		if int64(int32(value)) != value || len(runs)/2 > spareRuns+from/minRunCells {
			return nil
		}
		runs = append(runs, int32(value), int32(to-from))
	}
	return runs
}

// narrow copies cells to room, and reports whether all of them fit.
//
//go:noinline
func narrow(room []int32, cells []int64) bool {
	room = room[:len(cells)]
	var bits uint64
	for i, cell := range cells {
		room[i] = int32(cell)
		bits |= uint64(cell - math.MinInt32)
	}
	return bits <= math.MaxUint32
}

// widen is the reverse of [narrow].
//
//go:noinline
func widen(cells []int64, narrowed []int32) {
	cells = cells[:len(narrowed)]
	for i, cell := range narrowed {
		cells[i] = int64(cell)
	}
}

// isCompact reports whether a column is announced in a compact form.
func isCompact(c *pb.Column) bool { return c.Narrow || c.Runs != 0 }

// readCompact is [readColumn] for a compact column, of a batch that allows one.
func (s *stream) readCompact(announced *pb.Column, buffer sdk.Cells) (column sdk.Column, err error) {
	n := int(announced.Count)
	if announced.Type != pb.Column_INT64 || announced.Runs < 0 || announced.Runs > announced.Count || announced.Narrow && announced.Runs > 0 {
		return column, s.faultf("column %q cannot have the compact form that it announces", announced.Name)
	}
	cells, _ := buffer.(sdk.Ints)
	if cap(cells) < n {
		cells = bulk.Uninitialized[int64](n)
	}
	cells = cells[:n]
	if announced.Narrow {
		s.narrowed, err = readPacked(s, s.narrowed, n)
		widen(cells, s.narrowed)
	} else if s.narrowed, err = readPacked(s, s.narrowed, 2*int(announced.Runs)); err == nil && !expandRuns(cells, s.narrowed) {
		err = s.faultf("the runs of column %q do not make its %d cells", announced.Name, n)
	}
	column = sdk.Column{Name: announced.Name, AbsentText: announced.AbsentText, Cells: cells}
	if err == nil && announced.Masked {
		column.Absent, err = readBools(s, n)
	}
	return column, err
}

// expandRuns is the reverse of [findRuns]. It reports whether the runs fill cells exactly.
func expandRuns(cells []int64, runs []int32) bool {
	for ; len(runs) >= 2; runs = runs[2:] {
		value, length := int64(runs[0]), int(runs[1])
		if length < 0 || length > len(cells) {
			return false
		}
		for i := range cells[:length] {
			cells[i] = value
		}
		cells = cells[length:]
	}
	return len(cells) == 0
}
