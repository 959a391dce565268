package main

import (
	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/sdk"
)

var aggregateCommand = query{
	op:    bundled.Aggregate,
	use:   "aggregate SOURCE -k K | -r R --value COL[,COL] [--stat S[,S]] [--idw P]",
	short: "Average, interpolate or vote on the neighbours' values",
	long: `Take statistics of columns over each query's neighbourhood: its k nearest rows, the rows
within a radius, or with both the k nearest within that radius. Absent values are left out.
A row counts as much as it weighs. std divides by the count, and mode takes text too.

Columns: query, count (the rows in the neighbourhood), then STAT_COL for each pair.`,
	example: `  geohost aggregate stations.csv -k 8 --value temp --idw 2 --queries grid.csv --rows
  geohost aggregate towns.csv -r 50km --value population --stat sum,max --keep name
  geohost aggregate scan.las -k 15 --value classification --stat mode --exclude-self`,
	flags: []paramFlag{
		{"k", "k", "k", sdk.IntParam, "how many nearest `rows` make a neighbourhood"},
		radiusFlag,
		{"value", "value", "", sdk.ColumnsParam, "one or more `columns` of SOURCE, separated by commas"},
		// Like --value, it is a list of names that may be repeated.
		{"stat", "stat", "", sdk.ColumnsParam, "one or more `statistics`: mean, sum, min, max, std, median or mode (default mean)"},
		{"idw", "idw", "", sdk.FloatParam, "weigh each neighbour by distance^-`P`; those at distance 0, if any, decide alone"},
	},
}
