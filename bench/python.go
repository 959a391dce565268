package main

import (
	"encoding/json"
	"fmt"
	"strconv"
)

// pythonSuite times the Python package's KDTree against SciPy's, with only the import changed.
func pythonSuite(s *session) error {
	printed, err := s.output(*python, "bench/peers/from_python.py", strconv.Itoa(*rows), strconv.Itoa(*repeats))
	if err != nil {
		return err
	}
	// Each measurement is geohost's seconds, then SciPy's.
	var seconds struct{ Nearest, Rank, Count, Lone, Start [2]float64 }
	if err := json.Unmarshal(printed, &seconds); err != nil {
		return err
	}
	heading(fmt.Sprintf("KDTree from Python, %d uniform 3-D points and queries, two workers", *rows),
		"", "geohost", "SciPy", "lead", "target")
	report := func(label string, pair [2]float64, unitsPerSecond float64, target string) {
		row(label, pair[0]*unitsPerSecond, pair[1]*unitsPerSecond, times(pair[1]/pair[0]), target)
	}
	report("build and query, k = 10, s", seconds.Nearest, 1, "4x")
	report("build and query, k = [1000], s", seconds.Rank, 1, "80x")
	report("build and count 1,000 in a ball, s", seconds.Count, 1, "10x")
	report("a lone query, us", seconds.Lone, 1e6, "0.333x")
	report("import and a first answer, beyond NumPy's import, ms", seconds.Start, 1e3, "under 100 ms")
	return nil
}
