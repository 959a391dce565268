// Command bench measures geohost against its peers, on the same data in the same
// run, checks that their answers agree, and prints Markdown tables.
//
// Run it from the repository's root, after `make build`:
//
//	go run ./bench [-data FOLDER] [-n ROWS] [-only NAME,...] [SUITE...]
//
// It installs its peers in bench/out. docs/performance.md describes them, and the real data sets.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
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

// suite is one group of measurements.
type suite struct {
	name string
	run  func(*session) error
}

var suites = []suite{
	{"kth", kthSuite},
	{"listing", listingSuite},
	{"knn-command", knnCommandSuite},
	{"clean", cleanSuite},
	{"dimensions", dimensionsSuite},
	{"command", commandSuite},
	{"pairs", pairsSuite},
	{"geo", geoSuite},
	{"spaces", spacesSuite},
	{"files", filesSuite},
	{"laz", lazSuite},
	{"balls", ballsSuite},
	{"sketch", sketchSuite},
	{"strays", straysSuite},
	{"density", densitySuite},
	{"cluster", clusterSuite},
	{"dbscan", dbscanSuite},
	{"probing", probingSuite},
	{"planar", planarSuite},
	{"cliffs", cliffsSuite},
	{"wire", wireSuite},
	{"serve", serveSuite},
	{"python", pythonSuite},
}

// onRequest holds the suites that run only when named, as they need many gigabytes of memory and disk,
// measure no speed, or write into docs.
var onRequest = []suite{
	{"scale", scaleSuite},
	{"dask", daskSuite},
	{"sketch-proofs", sketchProofsSuite},
	{"sketch-sizes", sketchSizesSuite},
}

// session is what the suites share.
type session struct {
	ctx context.Context
	// dir holds scratch files.
	dir string
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(names []string) (err error) {
	all := slices.Concat(suites, onRequest)
	for _, name := range names {
		if !slices.ContainsFunc(all, func(s suite) bool { return s.name == name }) {
			return fmt.Errorf("there is no suite %q", name)
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp("", "geohost-bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	shared := &session{ctx, dir}
	if *python == "" {
		if *python, err = shared.installPython(); err != nil {
			return err
		}
	}
	for i, s := range all {
		if len(names) == 0 && i < len(suites) || slices.Contains(names, s.name) {
			if err := s.run(shared); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return checkOnly()
}
