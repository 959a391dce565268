package input

import (
	"slices"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// memoryOptions completes the options for items that come with named columns, which are read as one table.
func memoryOptions(options read.Options, spec config.Data) read.Options {
	var taken []string
	for _, column := range spec.Columns {
		taken = append(taken, column.Name)
	}
	table := &read.Table{Columns: slices.Clone(spec.Columns)}
	for i, column := range table.Columns {
		// With its type, text that is absent stays apart from empty text, as in Parquet.
		if cells, isText := column.Cells.(sdk.Strings); isText {
			table.Columns[i].Cells = decode.Cells{Strings: cells, Type: decode.Text}
		}
	}
	add := func(column sdk.Column) string {
		column.Name = UnusedName(taken, column.Name)
		table.Columns, taken = append(table.Columns, column), append(taken, column.Name)
		return column.Name
	}
	space := sdk.Info{Dim: spec.Items.Points.Dim, Columns: spec.Cols, Metric: sdk.Metric{Name: sdk.MetricName(spec.Metric)}}
	for _, column := range space.CoordinateColumns(spec.Items.Points) {
		table.Coords = append(table.Coords, add(column))
	}
	if spec.Items.Weights != nil {
		options.WeightCol = add(sdk.Column{Name: "weight", Cells: sdk.Floats(spec.Items.Weights)})
	}
	if spec.Items.Radii != nil {
		options.RadiusCol = add(sdk.Column{Name: "radius", Cells: sdk.Floats(spec.Items.Radii)})
	}
	table.Metric = space.Metric.Resolved()
	options.Table, options.Cols = table, nil
	return options
}
