package read

import (
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/format/decode"
)

// This file removes rows from a batch. Its loops have no branch on a row's mark, which would often be mispredicted.

// keepRows removes the unmarked rows of the latest take, which starts at row from, and numbers those that stay.
func (r *Reader) keepRows(batch *decode.Batch, from int, marks []bool) {
	dropsAny := slices.Contains(marks, false)
	if batch.Rows == nil && !dropsAny && !r.chosen.SkipInvalid {
		return
	}
	dim := batch.Points.Dim
	if capacity := cap(batch.Points.Coords) / dim; cap(batch.Rows) < capacity {
		batch.Rows = append(bulk.Make[int64](capacity)[:0], batch.Rows...)
	}
	for row := len(batch.Rows); row < from; row++ {
		batch.Rows = append(batch.Rows, batch.First+int64(row))
	}
	batch.Rows = appendMarked(batch.Rows, r.rows, marks)
	if !dropsAny {
		return
	}
	coords, to := batch.Points.Coords[from*dim:], 0
	for _, row := range batch.Rows[from:] {
		for _, x := range coords[int(row-r.rows)*dim:][:dim] {
			coords[to] = x
			to++
		}
	}
	batch.Points = batch.Points.Slice(0, len(batch.Rows))
	for _, column := range []*[]float64{&batch.Weights, &batch.Radii} {
		if *column != nil {
			*column = (*column)[:from+len(keepMarked((*column)[from:], marks))]
		}
	}
	for i, column := range batch.Kept {
		batch.Kept[i] = column[:from+len(keepMarked(column[from:], marks))]
	}
}

// keepMarked moves the marked cells to the front, and returns them.
func keepMarked[S ~[]E, E any](cells S, marks []bool) S {
	kept := 0
	for i, marked := range marks {
		cells[kept] = cells[i]
		kept += oneIf(marked)
	}
	return cells[:kept]
}

// appendMarked appends the numbers of the marked rows, which count from first.
func appendMarked(rows []int64, first int64, marks []bool) []int64 {
	kept := len(rows)
	rows = slices.Grow(rows, len(marks))[:kept+len(marks)]
	for i, marked := range marks {
		rows[kept] = first + int64(i)
		kept += oneIf(marked)
	}
	return rows[:kept]
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
