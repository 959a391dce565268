package suites

import (
	"fmt"
	"path/filepath"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// filterSuite times reading with and without a filter, alone and within `geohost info`. The filters pass
// nine rows in ten, at random, so they save little work. LAS has no text, so its second condition is on a coordinate.
func filterSuite(s *harness.Session) error {
	n, rng := *harness.Rows, harness.Seeded()
	classes, kinds := make(sdk.Ints, n), make(sdk.Strings, n)
	for i := range n {
		classes[i] = int64(rng.IntN(10))
		kinds[i] = []string{"oak", "ash", "elm", "fir", "yew", "pine", "lime", "beech", "birch", "alder"}[classes[i]]
	}
	points := synth.Uniform.Points(rng, n, 3)
	table := sdk.Table{{Name: "classification", Cells: classes}, {Name: "kind", Cells: kinds}}
	for axis, name := range []string{"x", "y", "z"} {
		table = append(table, sdk.Column{Name: name, Cells: sdk.Floats(harness.Column(points, axis))})
	}
	csv := filepath.Join(s.Dir, "trees.csv")
	if err := harness.WriteTable(csv, table); err != nil {
		return err
	}
	harness.Heading(fmt.Sprintf("A filter on %d rows: ms", n), "format", "filter", "read", "filtered", "ratio", "info", "filtered", "ratio")
	for _, c := range []struct{ format, second string }{{"csv", "kind != 'oak'"}, {"parquet", "kind != 'oak'"}, {"las", "z > 0.1"}} {
		path := filepath.Join(s.Dir, "trees."+c.format)
		if path != csv {
			if _, err := s.TimeCommand(harness.Geohost("count", csv, "-r", "0", "--rows", "--select", "count", "-o", path)...); err != nil {
				return err
			}
		}
		reading, command, err := timeFilter(s, path, "")
		if err != nil {
			return err
		}
		for _, condition := range []string{"classification != 0", c.second} {
			filtered, filteredCommand, err := timeFilter(s, path, condition)
			if err != nil {
				return err
			}
			harness.Row(c.format, condition, reading*1e3, filtered*1e3, filtered/reading, command*1e3, filteredCommand*1e3, filteredCommand/command)
		}
	}
	return nil
}

// timeFilter returns the seconds that it takes to load a file under a condition, which may be empty, and those that info takes.
func timeFilter(s *harness.Session, path, condition string) (reading, command float64, err error) {
	var loaded sdk.Dataset
	reading, err = harness.Fastest(func() (err error) {
		loaded, err = s.Load(read.Options{Path: path, Filter: condition})
		return err
	})
	if err != nil {
		return 0, 0, err
	}
	args := []string{"info", path}
	if condition != "" {
		if share := float64(loaded.Points.Len()) / float64(*harness.Rows); share < 0.85 || share > 0.95 {
			return 0, 0, fmt.Errorf("%s passed %v of the rows of %s", condition, share, path)
		}
		args = append(args, "--filter", condition)
	}
	command, err = s.TimeCommand(harness.Geohost(args...)...)
	return reading, command, err
}
