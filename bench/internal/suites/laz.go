package suites

import (
	"path/filepath"
	"runtime"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
)

// lazSuite measures the reading of compressed scans, on one core and on all.
func lazSuite(s *harness.Session) error {
	var paths []string
	for _, name := range []string{harness.LoneStar, "laz/autzen_trim.laz", "laz/append-bug.laz"} {
		if path := harness.FindData(name); path != "" {
			paths = append(paths, path)
		}
	}
	harness.Heading("Reading LAZ: millions of points a second", "file", "points", "one core", "all cores")
	for _, path := range paths {
		var points int
		var speeds [2]float64
		for i, cores := range []int{1, runtime.NumCPU()} {
			before := runtime.GOMAXPROCS(cores)
			seconds, err := harness.Fastest(func() error {
				data, err := s.Load(read.Options{Path: path})
				points = data.Len()
				return err
			})
			runtime.GOMAXPROCS(before)
			if err != nil {
				return err
			}
			speeds[i] = float64(points) / seconds / 1e6
		}
		harness.Row(filepath.Base(path), points, speeds[0], speeds[1])
	}
	return nil
}
