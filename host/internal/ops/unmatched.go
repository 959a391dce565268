package ops

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// unmatchedParam asks a listing for one row of absent values for each query that has no neighbour.
var unmatchedParam = sdk.Param{Name: "unmatched", Type: sdk.BoolParam}

// runWithUnmatched runs a listing, and adds a row in its place for each query that it passes over.
func runWithUnmatched(ctx context.Context, list searchFunc, req sdk.RunRequest, emit func(sdk.Table) error) error {
	filler := unmatchedFiller{emit: emit}
	if err := list(ctx, req, filler.write); err != nil {
		return err
	}
	return filler.fillUpTo(int64(req.Queries.Len()))
}

// unmatchedFiller passes on the tables of a listing, with rows added for the queries that they lack.
// The tables start with the ascending positions of their queries, and have only numbers, none of them absent.
type unmatchedFiller struct {
	emit func(sdk.Table) error
	// next is the first query that has had no row yet.
	next int64
	// header has the listing's columns, and no rows.
	header sdk.Table
	// queries and sources describe the rows that wait to be emitted. A source is a row of the listing's table, or noSource.
	queries sdk.Ints
	sources []int
}

// noSource marks a row that is added for an unmatched query.
const noSource = -1

func (f *unmatchedFiller) write(table sdk.Table) error {
	if f.header == nil {
		f.header = tables.Take(table, []int{})
	}
	for row, query := range table[0].Cells.(sdk.Ints) {
		if err := f.addUnmatched(table, query); err != nil {
			return err
		}
		f.queries, f.sources, f.next = append(f.queries, query), append(f.sources, row), query+1
	}
	return f.flush(table)
}

// fillUpTo emits rows for the queries before end that have had none. It must follow the listing's last table.
func (f *unmatchedFiller) fillUpTo(end int64) error {
	if err := f.addUnmatched(f.header, end); err != nil {
		return err
	}
	return f.flush(f.header)
}

// addUnmatched adds a row for each query before end that has had none. A long run of them is emitted in chunks.
func (f *unmatchedFiller) addUnmatched(table sdk.Table, end int64) error {
	for ; f.next < end; f.next++ {
		if len(f.queries) >= chunkRows {
			if err := f.flush(table); err != nil {
				return err
			}
		}
		f.queries, f.sources = append(f.queries, f.next), append(f.sources, noSource)
	}
	return nil
}

// flush emits the rows that wait, whose sources are in table.
func (f *unmatchedFiller) flush(table sdk.Table) error {
	absent := make([]bool, len(f.sources))
	for i, source := range f.sources {
		absent[i] = source == noSource
	}
	filled := slices.Clone(table)
	filled[0].Cells = f.queries
	for c := 1; c < len(filled); c++ {
		filled[c].Absent = absent
		switch cells := filled[c].Cells.(type) {
		case sdk.Ints:
			// No row has this number, so no row's columns are joined to an absent neighbour.
			filled[c].Cells = takeOr(cells, f.sources, sdk.NoRow)
		case sdk.Floats:
			filled[c].Cells = takeOr(cells, f.sources, math.NaN())
		}
	}
	f.queries, f.sources = f.queries[:0], f.sources[:0]
	return f.emit(filled)
}

// takeOr returns the cells at those positions, with blank for each that is noSource.
func takeOr[S ~[]E, E any](cells S, positions []int, blank E) S {
	taken := make(S, len(positions))
	for i, at := range positions {
		taken[i] = blank
		if at != noSource {
			taken[i] = cells[at]
		}
	}
	return taken
}
