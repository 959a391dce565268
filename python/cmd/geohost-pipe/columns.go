package main

import (
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/sdk"
)

// columnPrefix starts the name of a message's column that is one of the user's own.
const columnPrefix = "column:"

// namedColumns returns the user's own among a message's columns, or nil. Python sends an absent value as NaN or as empty text.
func namedColumns(message sdk.Table) (named sdk.Table) {
	for _, column := range message {
		name, isNamed := strings.CutPrefix(column.Name, columnPrefix)
		if !isNamed {
			continue
		}
		column.Name = name
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			column.Absent = mark(cells, math.IsNaN)
		case sdk.Strings:
			column.Absent = mark(cells, func(text string) bool { return text == "" })
		}
		named = append(named, column)
	}
	return named
}

// mark tells which cells are absent. It returns nil if none is.
func mark[S ~[]T, T any](cells S, isAbsent func(T) bool) []bool {
	if !slices.ContainsFunc(cells, isAbsent) {
		return nil
	}
	absent := make([]bool, len(cells))
	for i, cell := range cells {
		absent[i] = isAbsent(cell)
	}
	return absent
}
