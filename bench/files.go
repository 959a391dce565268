package main

import (
	"fmt"
	"path/filepath"
	"strconv"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// filesSuite times CSV in and out against pandas and against JSON Lines, and checks that query files stream.
func filesSuite(s *session) error {
	data := synth.Uniform.Points(seeded(), *rows, 3)
	table, path := tableOf(data), filepath.Join(s.dir, "points.csv")
	writing, err := fastest(func() error { return writeTable(path, table) })
	if err != nil {
		return err
	}
	reading, err := s.timeReading(path, data)
	if err != nil {
		return err
	}
	pandas, err := s.script("read_csv.py", path, strconv.Itoa(*repeats))
	if err != nil {
		return err
	}
	heading(fmt.Sprintf("CSV, %d rows of three columns: ms", *rows), "read", "pandas.read_csv", "lead", "write", "write / read")
	row(reading*1e3, pandas*1e3, times(pandas/reading), writing*1e3, times(writing/reading))

	linesPath, err := s.store("points.jsonl", data)
	if err != nil {
		return err
	}
	readingLines, err := s.timeReading(linesPath, data)
	if err != nil {
		return err
	}
	heading("The same points in JSON Lines: ms", "read", "JSON Lines / CSV")
	row(readingLines*1e3, times(readingLines/reading))

	heading("Streaming queries from CSV", "queries", "peak MB")
	source, err := s.store("source.npy", synth.Uniform.Points(seeded(), 10000, 2))
	if err != nil {
		return err
	}
	for _, n := range []int{2 * *rows, 20 * *rows} {
		queries, err := s.store("queries.csv", synth.Grid.Points(seeded(), n, 2))
		if err != nil {
			return err
		}
		peak, err := s.peakBytes(geohost("count", source, "-r", "0.01", "--queries", queries)...)
		if err != nil {
			return err
		}
		row(n, peak/1e6)
	}
	return nil
}

// timeReading returns the seconds that it takes to load a file, which must hold the points wanted.
func (s *session) timeReading(path string, want sdk.Points) (float64, error) {
	var loaded sdk.Dataset
	seconds, err := fastest(func() (err error) {
		loaded, err = s.load(read.Options{Path: path})
		return err
	})
	if err != nil {
		return 0, err
	}
	return seconds, agree(filepath.Base(path), loaded.Points.Coords, want.Coords, 0)
}
