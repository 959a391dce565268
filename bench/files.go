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
func filesSuite(s *Session) error {
	data := synth.Uniform.Points(Seeded(), *Rows, 3)
	table, path := TableOf(data), filepath.Join(s.Dir, "points.csv")
	writing, err := Fastest(func() error { return WriteTable(path, table) })
	if err != nil {
		return err
	}
	reading, err := timeReading(s, path, data)
	if err != nil {
		return err
	}
	pandas, err := s.Script("read_csv.py", path, strconv.Itoa(*Repeats))
	if err != nil {
		return err
	}
	Heading(fmt.Sprintf("CSV, %d rows of three columns: ms", *Rows), "read", "pandas.read_csv", "lead", "write", "write / read")
	Row(reading*1e3, pandas*1e3, Times(pandas/reading), writing*1e3, Times(writing/reading))

	linesPath, err := s.Store("points.jsonl", data)
	if err != nil {
		return err
	}
	readingLines, err := timeReading(s, linesPath, data)
	if err != nil {
		return err
	}
	Heading("The same points in JSON Lines: ms", "read", "JSON Lines / CSV")
	Row(readingLines*1e3, Times(readingLines/reading))

	Heading("Streaming queries from CSV", "queries", "peak MB")
	source, err := s.Store("source.npy", synth.Uniform.Points(Seeded(), 10000, 2))
	if err != nil {
		return err
	}
	for _, n := range []int{2 * *Rows, 20 * *Rows} {
		queries, err := s.Store("queries.csv", synth.Grid.Points(Seeded(), n, 2))
		if err != nil {
			return err
		}
		peak, err := s.PeakBytes(Geohost("count", source, "-r", "0.01", "--queries", queries)...)
		if err != nil {
			return err
		}
		Row(n, peak/1e6)
	}
	return nil
}

// timeReading returns the seconds that it takes to load a file, which must hold the points wanted.
func timeReading(s *Session, path string, want sdk.Points) (float64, error) {
	var loaded sdk.Dataset
	seconds, err := Fastest(func() (err error) {
		loaded, err = s.Load(read.Options{Path: path})
		return err
	})
	if err != nil {
		return 0, err
	}
	return seconds, Agree(filepath.Base(path), loaded.Points.Coords, want.Coords, 0)
}
