package suites

import (
	"fmt"
	"path/filepath"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// groupsSuite times whole commands with --by, from Parquet to .npy on all cores, against the same without it and against pandas.
func groupsSuite(s *harness.Session) error {
	const k = "6"
	rows := *harness.Rows
	out, distances, neighbors := filepath.Join(s.Dir, "out.npy"), filepath.Join(s.Dir, "distances.npy"), filepath.Join(s.Dir, "rows.npy")
	harness.Heading(fmt.Sprintf("knn -k %s --by, uniform 3-D, %d rows, each group scattered through the file", k, rows),
		"groups", "ungrouped, s", "grouped, s", "grouped over ungrouped", "pandas and SciPy, s", "lead")
	for _, groups := range []int{100, rows / 10} {
		in, err := storeGroups(s, rows, groups)
		if err != nil {
			return err
		}
		whole, err := timeAfresh(s, harness.Geohost("knn", in, "--cols", "x,y,z", "-k", k, "-o", out), out)
		if err != nil {
			return err
		}
		ours, err := timeAfresh(s, harness.Geohost("knn", in, "--by", "image", "-k", k, "-o", out), out)
		if err != nil {
			return err
		}
		theirs, err := timeAfresh(s, []string{*harness.Python, "bench/peers/knn_groups.py", in, k, distances, neighbors}, distances, neighbors)
		if err != nil {
			return err
		}
		for column, path := range map[int]string{2: neighbors, 3: distances} {
			if err := agreeWithColumn(s, "pandas", path, out, column); err != nil {
				return err
			}
		}
		harness.Row(groups, whole, ours, harness.Times(ours/whole), theirs, harness.Times(theirs/ours))
	}
	return algorithmsOnGroups(s, rows, out)
}

// algorithmsOnGroups times algorithms, which run in another process once for each group.
func algorithmsOnGroups(s *harness.Session, rows int, out string) error {
	in, err := storeGroups(s, rows, rows/100)
	if err != nil {
		return err
	}
	harness.Heading(fmt.Sprintf("Algorithms on %d groups of 100 rows", rows/100), "command", "grouped, s")
	for _, command := range [][]string{{"density", "-k", "6"}, {"dbscan", "-k", "4", "-r", "0.2"}} {
		seconds, err := timeAfresh(s, harness.Geohost(append(command, in, "--by", "image", "-o", out)...), out)
		if err != nil {
			return err
		}
		harness.Row(command[0], seconds)
	}
	return nil
}

// storeGroups writes uniform points with a column, image, that deals them at random into groups of equal size.
func storeGroups(s *harness.Session, rows, groups int) (string, error) {
	random := harness.Seeded()
	points := synth.Uniform.Points(random, rows, 3)
	images := make(sdk.Ints, rows)
	for i, place := range random.Perm(rows) {
		images[i] = int64(place % groups)
	}
	table := sdk.Table{{Name: "image", Cells: images}}
	for axis, name := range []string{"x", "y", "z"} {
		table = append(table, sdk.Column{Name: name, Cells: sdk.Floats(harness.Column(points, axis))})
	}
	path := filepath.Join(s.Dir, fmt.Sprintf("groups-%d.parquet", groups))
	return path, harness.WriteTable(path, table)
}
