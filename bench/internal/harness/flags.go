package harness

import (
	"flag"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
)

// DefaultRows is the size of a generated data set unless -n is given.
const DefaultRows = 1_000_000

// The flags that the suites share.
var (
	Rows      = flag.Int("n", DefaultRows, "rows, and queries, in each generated data set")
	dataDir   = flag.String("data", os.Getenv(dataVariable), "folder of the real data sets, by default $"+dataVariable+"; those that are absent are left out")
	Python    = flag.String("python", "", "a Python that has the peers already; by default they are installed in "+installDir)
	BinDir    = flag.String("bin", "bin", "folder of geohost and its plugins")
	ChartFile = flag.String("chart", "", "PNG or SVG file for the suite kth or sketch-sizes to draw its chart in")
	Only      = flag.String("only", "", "the rows of the sketch suites to run, as names or patterns such as 2d,3d-*")
	Repeats   = flag.Int("repeats", 3, "times to run each measurement; the fastest counts")
)

// offered holds the names of the rows that the suites have asked about.
var offered []string

// Chosen reports whether -only lets a row run.
func Chosen(name string) bool {
	offered = append(offered, name)
	return *Only == "" || slices.ContainsFunc(strings.Split(*Only, ","), func(pattern string) bool { return matches(pattern, name) })
}

func matches(pattern, name string) bool {
	matched, _ := path.Match(pattern, name) // A malformed pattern matches nothing, which checkOnly reports.
	return matched
}

// checkOnly fails if a part of -only chose no row, so that a misspelt name does not pass for a clean run.
func checkOnly() error {
	for pattern := range strings.SplitSeq(*Only, ",") {
		if pattern != "" && !slices.ContainsFunc(offered, func(name string) bool { return matches(pattern, name) }) {
			return fmt.Errorf("-only %s names none of the rows %v", pattern, offered)
		}
	}
	return nil
}
