package suites

import (
	"fmt"
	"path/filepath"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/sdk"
)

// thinSuite times `geohost thin` against `geohost knn -k 8` on the same file, of which it should take at most three times as long.
func thinSuite(s *harness.Session) error {
	harness.Heading("The whole thin command, against knn -k 8", "data", "r", "thin, s", "over knn", "by priority, s", "over knn", "peak MB")
	for _, scan := range []struct{ name, out, priority string }{{harness.LoneStar, "out.las", "intensity"}, {"building.xyz", "out.xyz", "2"}} {
		if in := harness.FindData(scan.name); in != "" {
			if err := timeThinning(s, in, scan.out, scan.priority, "0", "0.01", "0.03", "0.1", "0.3", "1", "10", "1000"); err != nil {
				return err
			}
		}
	}
	// In these, each row is near those before and after it, so listing for a batch of consecutive rows would take quadratic time.
	for _, line := range []struct {
		name string
		pile int
	}{{"sorted-line.npy", 1}, {"piles.npy", 10_000}} {
		points := sdk.Points{Dim: 3}
		for i := range *harness.Rows {
			points.Coords = append(points.Coords, float64(i/line.pile), 0, 0)
		}
		in, err := s.Store(line.name, points)
		if err != nil {
			return err
		}
		if err := timeThinning(s, in, "out.npy", "0", "0", "1", "1000", "1e9"); err != nil {
			return err
		}
	}
	return nil
}

// timeThinning prints a row for each radius. The rows go to a file named out, and priority names a column.
func timeThinning(s *harness.Session, in, out, priority string, radii ...string) error {
	out, lists := filepath.Join(s.Dir, out), filepath.Join(s.Dir, "lists.npy")
	knn, err := timeAfresh(s, harness.Geohost("knn", in, "-k", "8", "-o", lists), lists)
	if err != nil {
		return err
	}
	for _, radius := range radii {
		inOrder := harness.Geohost("thin", in, "-r", radius, "-o", out)
		byPriority := harness.Geohost("thin", in, "-r", radius, "-o", out, "--priority", priority)
		cells := []any{filepath.Base(in), radius}
		for _, command := range [][]string{inOrder, byPriority} {
			seconds, err := timeAfresh(s, command, out)
			if err != nil {
				return err
			}
			cells = append(cells, seconds, fmt.Sprintf("%.1f", seconds/knn))
		}
		peak, err := s.PeakBytes(byPriority...)
		if err != nil {
			return err
		}
		harness.Row(append(cells, peak/1e6)...)
	}
	return nil
}
