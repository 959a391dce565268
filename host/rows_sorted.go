package host

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/geohost/geohost/internal/tempdir"
	"github.com/geohost/geohost/sdk"
)

// sortSpan is how many consecutive rows have their results sorted in memory at once.
const sortSpan = 1 << 18

// rowSorter is the output that puts a job's tables in the order of the rows that they are about.
// It holds them in a temporary file, and then passes them on for one span of rows after another.
type rowSorter struct {
	job  *job
	next output
	span int64

	file   *os.File
	chunks []spooledChunk
	// empty has the columns of the tables, and no rows.
	empty sdk.Table
}

// spooledChunk is a table in the file, whose results are about rows from lowest to highest.
type spooledChunk struct{ offset, lowest, highest int64 }

func (s *rowSorter) Write(table sdk.Table) error {
	rows, err := s.job.rowNumbersOf(table)
	if err != nil {
		return err
	}
	if s.file == nil {
		if s.file, err = tempdir.Create(); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // Where an open file cannot lose its name, Abort removes it.
		s.empty = pickRows(table, nil)
		for _, cells := range []sdk.Cells{sdk.Floats{}, sdk.Ints{}, sdk.Bools{}, sdk.Strings{}} {
			gob.Register(cells)
		}
	}
	for from := 0; from < len(rows); from += int(s.span) {
		to := min(from+int(s.span), len(rows))
		offset, err := s.file.Seek(0, io.SeekCurrent)
		if err != nil {
			return err
		}
		s.chunks = append(s.chunks, spooledChunk{offset, slices.Min(rows[from:to]), slices.Max(rows[from:to])})
		if err := gob.NewEncoder(s.file).Encode(sliceTable(table, from, to)); err != nil {
			return fmt.Errorf("spooling the results: %w", err)
		}
	}
	return nil
}

func (s *rowSorter) Commit() error {
	defer s.Abort()
	if s.empty != nil {
		if err := s.next.Write(s.empty); err != nil {
			return err
		}
	}
	for len(s.chunks) > 0 {
		first := slices.MinFunc(s.chunks, func(a, b spooledChunk) int { return cmp.Compare(a.lowest, b.lowest) }).lowest
		if first < 0 || first > sdk.MaxRows {
			return sdk.Errorf(sdk.ErrInvalid, "a result is about row %d, which its data does not have", first)
		}
		table, err := s.takeBelow(first + s.span)
		if err != nil {
			return err
		}
		if err := s.next.Write(table); err != nil {
			return err
		}
	}
	return s.next.Commit()
}

// takeBelow returns, in order, the results about rows below end that have not been taken.
func (s *rowSorter) takeBelow(end int64) (sdk.Table, error) {
	var found collector
	for i, chunk := range s.chunks {
		if chunk.lowest >= end {
			continue
		}
		var table sdk.Table
		if err := gob.NewDecoder(bufio.NewReader(io.NewSectionReader(s.file, chunk.offset, math.MaxInt64-chunk.offset))).Decode(&table); err != nil {
			return nil, fmt.Errorf("spooling the results: %w", err)
		}
		rows, _ := s.job.rowNumbersOf(table) // It has passed once.
		var chosen []int
		s.chunks[i].lowest = chunk.highest
		for at, row := range rows {
			if row >= end {
				s.chunks[i].lowest = min(s.chunks[i].lowest, row)
			} else if row >= chunk.lowest {
				chosen = append(chosen, at)
			}
		}
		if err := found.Write(pickRows(table, chosen)); err != nil {
			return nil, err
		}
	}
	s.chunks = slices.DeleteFunc(s.chunks, func(chunk spooledChunk) bool { return chunk.highest < end })
	rows, _ := s.job.rowNumbersOf(found.table)
	order := make([]int, len(rows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rows[a], rows[b]) })
	table := pickRows(found.table, order)
	for i := range min(len(table), len(s.empty)) {
		table[i].AbsentText = s.empty[i].AbsentText
	}
	return table, nil
}

func (s *rowSorter) Abort() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
		s.file = nil
	}
	s.next.Abort()
}

// pickRows returns a copy of the table's rows at those positions.
func pickRows(table sdk.Table, positions []int) sdk.Table {
	picked := slices.Clone(table)
	for i, column := range table {
		if column.Absent != nil {
			picked[i].Absent = pickCells(column.Absent, positions)
		}
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			picked[i].Cells = pickCells(cells, positions)
		case sdk.Ints:
			picked[i].Cells = pickCells(cells, positions)
		case sdk.Bools:
			picked[i].Cells = pickCells(cells, positions)
		case sdk.Strings:
			picked[i].Cells = pickCells(cells, positions)
		}
	}
	return picked
}

func pickCells[S ~[]E, E any](cells S, positions []int) S {
	picked := make(S, len(positions))
	for i, at := range positions {
		picked[i] = cells[at]
	}
	return picked
}
