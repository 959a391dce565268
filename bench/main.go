// Command bench measures geohost against its peers, on the same data in the same
// run, checks that their answers agree, and prints Markdown tables.
//
// Run it from the repository's root, after `make build`:
//
//	go run ./bench [-n ROWS] [SUITE...]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
)

var (
	rows      = flag.Int("n", 1_000_000, "rows, and queries, in each generated data set")
	dataDir   = flag.String("data", "../shared/data", "folder of the real data sets; those that are absent are skipped")
	python    = flag.String("python", "/usr/bin/python3", "the Python that has the peers installed")
	binDir    = flag.String("bin", "bin", "folder of geohost and its plugins")
	chartFile = flag.String("chart", "", "PNG file for the suite kth to draw time against k in")
	repeats   = flag.Int("repeats", 3, "times to run each measurement; the fastest counts")
)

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
}

// onRequest holds the suites that run only when named, as they need many gigabytes of memory and disk.
var onRequest = []suite{
	{"scale", scaleSuite},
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
	for i, s := range all {
		if len(names) == 0 && i < len(suites) || slices.Contains(names, s.name) {
			if err := s.run(&session{ctx, dir}); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return nil
}
