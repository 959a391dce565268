package input

import (
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// Window is a batch of consecutive queries that an op answers together. Its Radii, if any, are their search radii.
// Its Values start with the columns of a file of queries that parameters name.
type Window struct {
	read.Batch
	// KeptNames names the columns of Kept.
	KeptNames []string
	// Groups holds the group of each query, or [group.None]. It is nil unless the oracle has groups.
	Groups []int32
	// own, unless nil, gives the queries as a range of the oracle's items, and Points is empty.
	own *sdk.OwnRows
}

func emptyWindow(dim int, keptNames []string) Window {
	batch := read.Batch{Items: sdk.Items{Points: sdk.Points{Dim: dim}}, Kept: make([]sdk.Strings, len(keptNames))}
	return Window{Batch: batch, KeptNames: keptNames}
}

// Len returns the number of queries.
func (w Window) Len() int {
	if w.own != nil {
		return w.own.To - w.own.From
	}
	return w.Batch.Len()
}

// Queries returns the window as an oracle takes it.
func (w Window) Queries(excludeSelf bool) sdk.Queries {
	switch {
	case w.own != nil:
		return sdk.Queries{Own: &sdk.OwnRows{From: w.own.From, To: w.own.To, ExcludeSelf: excludeSelf}}
	case w.Groups != nil:
		return w.addressed(excludeSelf)
	case excludeSelf:
		return sdk.Queries{Points: w.Points, Exclude: RowNumbers(w.Batch)}
	}
	return sdk.Queries{Points: w.Points}
}

// RowNumbers returns the number of every row of a batch.
func RowNumbers(batch read.Batch) []int64 { return Window{Batch: batch}.rowNumbers() }

// rowNumbers returns the row of each query, even where the window holds a range of the oracle's items and no points.
func (w Window) rowNumbers() []int64 {
	if w.Rows != nil {
		return w.Rows
	}
	rows := make([]int64, w.Len())
	for i := range rows {
		rows[i] = w.First + int64(i)
	}
	return rows
}
