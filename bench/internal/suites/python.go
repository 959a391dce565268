package suites

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/geohost/geohost/bench/internal/harness"
)

// pythonSuite times the Python package's KDTree against other packages, with the build, on one thread and on two.
func pythonSuite(s *harness.Session) error {
	peers, err := s.Installed(harness.PythonPackage("scipy"), harness.PythonPackage("quitefastmst"), harness.PythonPackage("flannrust"), harness.PythonPackage("napf"))
	if err != nil {
		return err
	}
	var names []string
	for _, p := range peers {
		names = append(names, p.Name)
	}
	scans, err := storeScans(s)
	if err != nil {
		return err
	}
	for _, threads := range []string{"1", "2"} {
		command := []string{*harness.Python, "bench/peers/from_python.py", strconv.Itoa(*harness.Rows), strconv.Itoa(*harness.Repeats), threads, strings.Join(names, ",")}
		printed, err := s.Output(append(command, scans...)...)
		if err != nil {
			return err
		}
		var measured []pythonRow
		if err := json.Unmarshal(printed, &measured); err != nil {
			return err
		}
		harness.Heading(fmt.Sprintf("From Python, with the build, threads = %s; uniform is %d 3-D points and as many other queries", threads, *harness.Rows),
			harness.ComparisonColumns(peers)...)
		for _, r := range measured {
			r.print(names)
		}
	}
	return nil
}

// storeScans writes the real scans as .npy, and returns each one's name followed by its path.
func storeScans(s *harness.Session) (args []string, err error) {
	scans, err := s.Scans()
	if err != nil {
		return nil, err
	}
	for i, scan := range scans {
		path, err := s.Store(fmt.Sprintf("scan%d.npy", i), scan.Data.Points)
		if err != nil {
			return nil, err
		}
		args = append(args, scan.Name, path)
	}
	return args, nil
}

// pythonRow is one job, and the time of each library that can do it.
type pythonRow struct {
	Label string
	Times map[string]float64
}

func (r pythonRow) print(peers []string) {
	best := harness.Lead{Ours: r.Times["geohost"]}
	cells := []any{r.Label, best.Ours}
	for _, name := range peers {
		theirs, ran := r.Times[name]
		if !ran {
			cells = append(cells, "-")
			continue
		}
		cells = append(cells, theirs)
		best.Consider(name, theirs)
	}
	harness.Row(append(cells, best.Peer, best.Ratio())...)
}
