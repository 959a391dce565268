// Package sums sees an [sdk.SumsResult] as a list of columns, for the code that sends, checks or joins such results.
package sums

import (
	"fmt"
	"strconv"

	"github.com/geohost/geohost/sdk"
)

// Column is one of a result's slices of floats.
type Column struct {
	// Name is its name in the protocol.
	Name  string
	Cells *[]float64
	// Width is the number of cells of each query.
	Width int
}

// Columns returns the columns of res that req asks for, which are all but the counts.
// res must have an entry for each of the request's columns.
func Columns(req sdk.SumsRequest, dim int, res *sdk.SumsResult) []Column {
	columns := []Column{{"weight", &res.Weight, 1}}
	if req.Moments {
		columns = append(columns, Column{"mean", &res.Mean.Coords, dim}, Column{"scatter", &res.Scatter, dim * (dim + 1) / 2})
	}
	for i := range req.Columns {
		add := func(name string, cells *[]float64) {
			columns = append(columns, Column{name + ":" + strconv.Itoa(i), cells, 1})
		}
		sums := &res.Columns[i]
		add("weight", &sums.Weight)
		add("sum", &sums.Sum)
		if req.Spread {
			add("squares", &sums.Squares)
			add("min", &sums.Min)
			add("max", &sums.Max)
		}
		if req.InversePower > 0 {
			add("nearest", &sums.Nearest)
		}
	}
	return columns
}

// Width returns how many numbers answer each query of req, the count included.
func Width(req sdk.SumsRequest, dim int) int {
	width := 1
	for _, column := range Columns(req, dim, &sdk.SumsResult{Columns: make([]sdk.ColumnSums, len(req.Columns))}) {
		width += column.Width
	}
	return width
}

// CheckShape returns an error unless res has all that req asks for, at the right length.
func CheckShape(req sdk.SumsRequest, dim int, res sdk.SumsResult) error {
	n := req.Queries.Len()
	switch {
	case len(res.Count) != n:
		return fmt.Errorf("%d counts for %d queries", len(res.Count), n)
	case len(res.Columns) != len(req.Columns):
		return fmt.Errorf("the sums of %d columns, not of %d", len(res.Columns), len(req.Columns))
	case req.Moments && n > 0 && res.Mean.Dim != dim:
		return fmt.Errorf("means of dimension %d, not %d", res.Mean.Dim, dim)
	}
	for _, column := range Columns(req, dim, &res) {
		if got, want := len(*column.Cells), n*column.Width; got != want {
			return fmt.Errorf("column %q has %d cells, not %d", column.Name, got, want)
		}
	}
	return nil
}

// Place copies the sums of each query i of part to query at(i) of whole. Both must have the shape that req asks for.
func Place(req sdk.SumsRequest, dim int, whole, part sdk.SumsResult, at func(i int) int) {
	for i, count := range part.Count {
		whole.Count[at(i)] = count
	}
	targets := Columns(req, dim, &whole)
	for c, column := range Columns(req, dim, &part) {
		from, to, width := *column.Cells, *targets[c].Cells, column.Width
		for i := range part.Count {
			copy(to[at(i)*width:], from[i*width:][:width])
		}
	}
}
