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
	"flag"
	"log"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/bench/internal/suites"
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := harness.Run(flag.Args(), suites.Standard, suites.OnRequest); err != nil {
		log.Fatal("bench: ", err)
	}
}
