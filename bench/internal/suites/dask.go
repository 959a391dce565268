package suites

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
)

var (
	daskRows     = flag.Int("dask-rows", 30_000_000, "rows in the smaller set of the suite dask; the larger has ten times as many")
	daskFileRows = flag.Int("dask-file-rows", 3_000_000, "rows in each file of the suite dask")
	daskMemory   = flag.String("dask-memory", "2GB", "memory of each of the two workers of the suite dask")
)

const daskScript = "bench/peers/dask_tiles.py"

// daskRun is what the script saw of one run of geohost-dask. Memory is in bytes, at its peak.
type daskRun struct {
	Seconds, Client, Spill float64
	// Workers has each worker's memory together with its Go child's. More than two mean that one was restarted.
	Workers                []float64
	Tiles, Crossed, Remote int
}

// daskSample holds the k-th distances of some rows of one file, by a scan of all the files.
type daskSample struct {
	Name      string
	Rows      []int
	Distances []float64
}

// daskSuite times `geohost-dask kth` against the single command, and on ten times the data.
// The larger set takes about 100 bytes of disk a row.
func daskSuite(s *harness.Session) error {
	harness.Heading(fmt.Sprintf("geohost-dask kth -k %d, uniform 3-D, every row queried, two workers of %s", scaleRank, *daskMemory),
		"rows", "s", "against", "ratio", "at most", "tiles", "rows crossed, % (under 15)", "queries sent to tiles",
		"peak MB of each worker and its child", "of the client", "spilled MB")
	tiles, out := filepath.Join(s.Dir, "tiles"), filepath.Join(s.Dir, "results")
	single := filepath.Join(s.Dir, "single.parquet")
	var baseline float64
	for _, n := range []int{*daskRows, 10 * *daskRows} {
		var samples []daskSample
		if err := daskStep(s, &samples, "write", tiles, strconv.Itoa(n), strconv.Itoa(*daskFileRows), strconv.Itoa(scaleRank)); err != nil {
			return err
		}
		against, target := "the smaller set", "13x"
		if n == *daskRows {
			start := time.Now()
			if _, err := s.Output(harness.Geohost("kth", tiles, "-k", strconv.Itoa(scaleRank), "-o", single)...); err != nil {
				return err
			}
			baseline = time.Since(start).Seconds()
			against, target = "the single command, "+harness.Figures(baseline)+" s", "3x"
		}
		var run daskRun
		if err := daskStep(s, &run, "run", s.Dir, "kth", tiles, "-k", strconv.Itoa(scaleRank), "-o", out, "--workers", "2", "--memory-limit", *daskMemory); err != nil {
			return err
		}
		if err := checkDaskSamples(s, out, samples); err != nil {
			return err
		}
		workers := ""
		for _, peak := range run.Workers {
			workers += harness.Figures(peak/1e6) + " "
		}
		harness.Row(n, run.Seconds, against, harness.Times(run.Seconds/baseline), target, run.Tiles, 100*float64(run.Crossed)/float64(n), run.Remote,
			workers, run.Client/1e6, run.Spill/1e6)
		baseline = run.Seconds
		for _, path := range []string{tiles, out, single} {
			if err := os.RemoveAll(path); err != nil {
				return err
			}
		}
	}
	return nil
}

// daskStep runs a step of the script, and decodes what it prints.
func daskStep(s *harness.Session, result any, args ...string) error {
	printed, err := s.Output(append([]string{*harness.Python, daskScript}, args...)...)
	if err != nil {
		return err
	}
	return json.Unmarshal(printed, result)
}

func checkDaskSamples(s *harness.Session, out string, samples []daskSample) error {
	for _, sample := range samples {
		result, err := s.Load(read.Options{Path: filepath.Join(out, sample.Name+".parquet"), Cols: []string{"distance"}})
		if err != nil {
			return err
		}
		var got []float64
		for _, i := range sample.Rows {
			if i >= result.Points.Len() {
				return fmt.Errorf("the result of %s has only %d rows", sample.Name, result.Points.Len())
			}
			got = append(got, result.Points.Coords[i])
		}
		if err := harness.Agree("a scan for "+sample.Name, sample.Distances, got, 1e-12); err != nil {
			return err
		}
	}
	return nil
}
