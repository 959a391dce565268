package suites

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/geohost/geohost/bench/internal/harness"
)

// dropinSizes returns the numbers of points of the suite's trees, which go up to 100,000 unless -n is less.
func dropinSizes() []string {
	sizes := []string{"100"}
	for n := 1000; n <= min(*harness.Rows, 100_000); n *= 10 {
		sizes = append(sizes, strconv.Itoa(n))
	}
	return sizes
}

// dropinSuite times each method of the Python package's KDTree against SciPy's, both called with their defaults.
func dropinSuite(s *harness.Session) error {
	peers, err := s.Installed(harness.PythonPackage("scipy"))
	if err != nil || len(peers) == 0 {
		return err
	}
	const dim = "3"
	sizes := dropinSizes()
	printed, err := s.Output(*harness.Python, "bench/peers/dropin.py", strconv.Itoa(*harness.Repeats), strings.Join(sizes, ","), dim)
	if err != nil {
		return err
	}
	var measured []struct {
		Label       string
		Points      int
		Ours, SciPy float64
	}
	if err := json.Unmarshal(printed, &measured); err != nil {
		return err
	}
	var labels []string
	ratios := map[string]map[string]harness.Times{}
	for _, m := range measured {
		if ratios[m.Label] == nil {
			labels, ratios[m.Label] = append(labels, m.Label), map[string]harness.Times{}
		}
		ratios[m.Label][strconv.Itoa(m.Points)] = harness.Times(m.Ours / m.SciPy)
	}
	columns := []any{"call"}
	for _, size := range sizes {
		columns = append(columns, size+" points")
	}
	harness.Heading(fmt.Sprintf("KDTree's time over SciPy's, on uniform %s-D points; balls hold 10 points unless a number is given", dim), columns...)
	for _, label := range labels {
		cells := []any{label}
		for _, size := range sizes {
			if ratio, ran := ratios[label][size]; ran {
				cells = append(cells, ratio)
			} else {
				cells = append(cells, "-")
			}
		}
		harness.Row(cells...)
	}
	return nil
}
