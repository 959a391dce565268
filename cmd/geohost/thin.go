package main

import (
	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/sdk"
)

var thinCommand = query{
	op: bundled.Thin, yields: perSet, adapt: adaptThin,
	use:   "thin SOURCE -r R [--priority COL]",
	short: "Write the rows back, thinned so that no two are within a radius",
	long: `Go through the rows in order, or from the highest priority down, and keep each unless a
kept one is within R. Equal priorities go by row, and absent ones last. -r 0 removes duplicates.

Columns: the source's own, in its order, with nothing added unless --select names id.`,
	example: `  geohost thin scan.las -r 0.05 -o thinned.las
  geohost thin towns.csv -r 100km --priority population`,
	flags: []paramFlag{
		radiusFlag,
		{"priority", "priority", "", sdk.StringParam, "the `column` whose highest values go first (default the order of rows)"},
	},
}

// adaptThin makes the job write the rows that it names.
func adaptThin(_ *config.Oracle, job *config.Job, _ bool) error {
	job.Rows, job.RowsOnly = true, job.Select == nil
	return nil
}
