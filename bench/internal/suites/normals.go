package suites

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
)

// normalsSuite times the normals of a real scan from Python against other packages, with the build, on two cores.
func normalsSuite(s *harness.Session) error {
	scan, err := s.Real(harness.LoneStar, read.Options{})
	if err != nil || scan == nil {
		return err
	}
	peers, err := s.Installed(harness.PythonPackage("small_gicp"), harness.PythonPackage("open3d"), harness.PythonPackage("pgeof"))
	if err != nil {
		return err
	}
	var names []string
	for _, p := range peers {
		names = append(names, p.Name)
	}
	path, err := s.Store("normals.npy", scan.Data.Points)
	if err != nil {
		return err
	}
	printed, err := s.Output(*harness.Python, "bench/peers/normals.py", path, strconv.Itoa(*harness.Repeats), strings.Join(names, ","))
	if err != nil {
		return err
	}
	var measured []pythonRow
	if err := json.Unmarshal(printed, &measured); err != nil {
		return err
	}
	harness.Heading(fmt.Sprintf("Normals of %s, %d rows, from Python on two cores, with the build: s", scan.Name, scan.Data.Len()),
		harness.ComparisonColumns(peers)...)
	for _, r := range measured {
		r.print(names)
	}
	return nil
}
