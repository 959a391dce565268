package main

import (
	"fmt"
	"math"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/sdk"
)

const (
	defaultCleanRank  = 20
	defaultCleanSigma = 2.0
)

var cleanCommand = query{
	op: bundled.DensityEstimate, yields: perSet, adapt: adaptClean, asksOwnRows: true,
	use:   "clean SOURCE [-k 20] [--sigma 2] | -r R --min-neighbors N",
	short: "Write the rows back, less the outliers",
	long: `Remove each row whose mean distance to its k nearest others exceeds the mean of those
means by more than sigma sample standard deviations. With -r, remove instead each row that
has fewer than N others within R.

Columns: the source's own, with nothing added but what --select names.`,
	example: `  geohost clean scan.xyz -o clean.xyz
  geohost clean scan.xyz -r 0.5 --min-neighbors 4 -o clean.xyz`,
	flags: []paramFlag{
		{"k", "k", "k", sdk.FloatParam, "how many `neighbours` to take the mean distance to (default 20)"},
		{"sigma", "sigma", "", sdk.FloatParam, "the `number` of standard deviations allowed above the mean (default 2)"},
		radiusFlag,
		{"min_neighbors", "min-neighbors", "", sdk.FloatParam, "the fewest other `rows`, or the least weight, within the radius"},
	},
}

// adaptClean makes the flags a job that scores each row, and a filter on the score.
func adaptClean(_ *config.Oracle, job *config.Job, _ bool) error {
	byRule := cleanByStatistics
	if job.With["r"] != nil || job.With["min_neighbors"] != nil {
		byRule = cleanByRadius
	}
	keep, err := byRule(job)
	if job.Where != "" {
		keep += " and (" + job.Where + ")"
	}
	job.Where, job.Rows, job.RowsOnly = keep, true, job.Select == nil
	job.With["exclude_self"] = true
	return err
}

func cleanByStatistics(job *config.Job) (keep string, err error) {
	sigma, given := job.With["sigma"].(float64)
	if !given {
		sigma = defaultCleanSigma
	}
	if math.IsNaN(sigma) || math.IsInf(sigma, 0) {
		return "", usageError("--sigma: %v must be finite", sigma)
	}
	delete(job.With, "sigma")
	if job.With["k"] == nil {
		job.With["k"] = defaultCleanRank
	}
	job.With["measure"], job.With["power"] = "dtm", 1
	// A row has no value if its group is too small for k. Nothing then shows it to be an outlier.
	return fmt.Sprintf("(value == nil or value <= mean(value) + %v * std(value))", sigma), nil
}

func cleanByRadius(job *config.Job) (keep string, err error) {
	least, given := job.With["min_neighbors"].(float64)
	switch {
	case job.With["k"] != nil || job.With["sigma"] != nil:
		return "", usageError("give -k and --sigma, or -r and --min-neighbors, not both")
	case !given:
		return "", usageError("--min-neighbors: required with -r")
	case job.With["r"] == nil:
		return "", usageError("-r: required with --min-neighbors")
	case !(least >= 0) || math.IsInf(least, 1):
		return "", usageError("--min-neighbors: %v must be finite and not negative", least)
	}
	delete(job.With, "min_neighbors")
	job.Op = "count"
	// The rule needs no more of a count than this, but the user's own condition or selection may.
	if job.Where == "" && job.Select == nil && least > 0 {
		job.With["ceiling"] = least
	}
	return fmt.Sprintf("count >= %v", least), nil
}
