package main

import (
	"flag"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
)

const defaultRows = 1_000_000

var (
	rows      = flag.Int("n", defaultRows, "rows, and queries, in each generated data set")
	dataDir   = flag.String("data", os.Getenv(dataVariable), "folder of the real data sets, by default $"+dataVariable+"; those that are absent are left out")
	python    = flag.String("python", "", "a Python that has the peers already; by default they are installed in "+installDir)
	binDir    = flag.String("bin", "bin", "folder of geohost and its plugins")
	chartFile = flag.String("chart", "", "PNG or SVG file for the suite kth or sketch-sizes to draw its chart in")
	only      = flag.String("only", "", "the rows of the sketch suites to run, as names or patterns such as 2d,3d-*")
	repeats   = flag.Int("repeats", 3, "times to run each measurement; the fastest counts")
)

// offered holds the names of the rows that the suites have asked about.
var offered []string

// chosen reports whether -only lets a row run.
func chosen(name string) bool {
	offered = append(offered, name)
	return *only == "" || slices.ContainsFunc(strings.Split(*only, ","), func(pattern string) bool { return matches(pattern, name) })
}

func matches(pattern, name string) bool {
	matched, _ := path.Match(pattern, name) // A malformed pattern matches nothing, which checkOnly reports.
	return matched
}

// checkOnly fails if a part of -only chose no row, so that a misspelt name does not pass for a clean run.
func checkOnly() error {
	for pattern := range strings.SplitSeq(*only, ",") {
		if pattern != "" && !slices.ContainsFunc(offered, func(name string) bool { return matches(pattern, name) }) {
			return fmt.Errorf("-only %s names none of the rows %v", pattern, offered)
		}
	}
	return nil
}
