package config

import (
	"slices"
	"strings"

	"github.com/geohost/geohost/sdk"
)

// fileKeys are the keys of data that say where a file is and how to parse it.
var fileKeys = []string{"path", "input_format", "frame", "delimiter", "header", "decimal", "encoding"}

// appliesInPlace reports whether a key means anything for data that the pipeline holds itself.
func (d Data) appliesInPlace(key string) bool {
	if d.Columns != nil {
		return key != "job" && key != "drop" && !slices.Contains(fileKeys, key)
	}
	return slices.Contains([]string{"points", noKey, "cols", "metric", "sphere_radius", "box", "units"}, key)
}

// checkColumns checks the named columns of items in memory.
func checkColumns(key string, data Data) error {
	if data.Columns == nil {
		return nil
	}
	if data.Items == nil || data.Items.Rows != nil {
		return invalid(key, "named columns go with items that have no row numbers")
	}
	n := data.Items.Points.Len()
	for _, values := range [][]float64{data.Items.Weights, data.Items.Radii} {
		if values != nil && len(values) != n {
			return invalid(key, "%d points have %d weights or radii", n, len(values))
		}
	}
	for i, column := range data.Columns {
		hasName := func(other sdk.Column) bool { return strings.EqualFold(other.Name, column.Name) }
		switch {
		case column.Name == "" || slices.ContainsFunc(data.Columns[:i], hasName):
			return invalid(key, "the column %q needs a name of its own, whatever the letters' case", column.Name)
		case column.Cells == nil || column.Cells.Len() != n || column.Absent != nil && len(column.Absent) != n:
			return invalid(key, "the column %q must have one value for each of the %d points", column.Name, n)
		}
	}
	return nil
}
