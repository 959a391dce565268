package suites

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/geohost/geohost/bench/internal/harness"
)

// aggregateSuite times Index.aggregate against pykdtree with NumPy, on two cores with the build, and measures its memory as k grows.
func aggregateSuite(s *harness.Session) error {
	peers, err := s.Installed(harness.PythonPackage("pykdtree"))
	if err != nil || len(peers) == 0 {
		return err
	}
	script, rows := []string{*harness.Python, "bench/peers/aggregate.py"}, *harness.Rows
	printed, err := s.Output(append(script, "time", strconv.Itoa(rows), strconv.Itoa(*harness.Repeats))...)
	if err != nil {
		return err
	}
	var measured []pythonRow
	if err := json.Unmarshal(printed, &measured); err != nil {
		return err
	}
	harness.Heading(fmt.Sprintf("Index.aggregate, %d 2-D points, with the build, on two threads", rows), harness.ComparisonColumns(peers)...)
	for _, r := range measured {
		r.print([]string{"pykdtree"})
	}

	harness.Heading("The same clustered points: the memory of Python and its child", "statistic", "k", "peak MB")
	for _, c := range []struct {
		stat string
		k    int
	}{{"mean", 10}, {"mean", 1000}, {"mean", 10_000}, {"median", 30}, {"median", 200}} {
		peak, err := s.PeakBytes(append(script, c.stat, strconv.Itoa(rows), strconv.Itoa(min(c.k, rows)))...)
		if err != nil {
			return err
		}
		harness.Row(c.stat, c.k, peak/1e6)
	}
	return nil
}
