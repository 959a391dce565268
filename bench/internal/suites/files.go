package suites

import (
	"fmt"
	"path/filepath"
	"strconv"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// filesSuite times CSV in and out against pandas and against JSON Lines, and checks that query files stream.
func filesSuite(s *harness.Session) error {
	data := synth.Uniform.Points(harness.Seeded(), *harness.Rows, 3)
	table, path := harness.TableOf(data), filepath.Join(s.Dir, "points.csv")
	writing, err := harness.Fastest(func() error { return harness.WriteTable(path, table) })
	if err != nil {
		return err
	}
	reading, err := timeReading(s, path, data)
	if err != nil {
		return err
	}
	pandas, err := s.Script("read_csv.py", path, strconv.Itoa(*harness.Repeats))
	if err != nil {
		return err
	}
	harness.Heading(fmt.Sprintf("CSV, %d rows of three columns: ms", *harness.Rows), "read", "pandas.read_csv", "lead", "write", "write / read")
	harness.Row(reading*1e3, pandas*1e3, harness.Times(pandas/reading), writing*1e3, harness.Times(writing/reading))

	linesPath, err := s.Store("points.jsonl", data)
	if err != nil {
		return err
	}
	readingLines, err := timeReading(s, linesPath, data)
	if err != nil {
		return err
	}
	harness.Heading("The same points in JSON Lines: ms", "read", "JSON Lines / CSV")
	harness.Row(readingLines*1e3, harness.Times(readingLines/reading))

	harness.Heading("Streaming queries from CSV", "queries", "peak MB")
	source, err := s.Store("source.npy", synth.Uniform.Points(harness.Seeded(), 10000, 2))
	if err != nil {
		return err
	}
	for _, n := range []int{2 * *harness.Rows, 20 * *harness.Rows} {
		queries, err := s.Store("queries.csv", synth.Grid.Points(harness.Seeded(), n, 2))
		if err != nil {
			return err
		}
		peak, err := s.PeakBytes(harness.Geohost("count", source, "-r", "0.01", "--queries", queries)...)
		if err != nil {
			return err
		}
		harness.Row(n, peak/1e6)
	}
	return nil
}

// timeReading returns the seconds that it takes to load a file, which must hold the points wanted.
func timeReading(s *harness.Session, path string, want sdk.Points) (float64, error) {
	var loaded sdk.Dataset
	seconds, err := harness.Fastest(func() (err error) {
		loaded, err = s.Load(read.Options{Path: path})
		return err
	})
	if err != nil {
		return 0, err
	}
	return seconds, harness.Agree(filepath.Base(path), loaded.Points.Coords, want.Coords, 0)
}
