package main

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
)

// pythonSuite times the Python package's KDTree against other packages, with the build, on one thread and on two.
func pythonSuite(s *session) error {
	peers, err := s.installed(pythonPackage("scipy"), pythonPackage("quitefastmst"), pythonPackage("flannrust"), pythonPackage("napf"))
	if err != nil {
		return err
	}
	var names []string
	for _, p := range peers {
		names = append(names, p.name)
	}
	scans, err := s.storeScans()
	if err != nil {
		return err
	}
	for _, threads := range []string{"1", "2"} {
		command := []string{*python, "bench/peers/from_python.py", strconv.Itoa(*rows), strconv.Itoa(*repeats), threads, strings.Join(names, ",")}
		printed, err := s.output(append(command, scans...)...)
		if err != nil {
			return err
		}
		var measured []pythonRow
		if err := json.Unmarshal(printed, &measured); err != nil {
			return err
		}
		heading(fmt.Sprintf("From Python, with the build, threads = %s; uniform is %d 3-D points and as many other queries", threads, *rows),
			comparisonColumns(peers)...)
		for _, r := range measured {
			r.print(names)
		}
	}
	return nil
}

// storeScans writes the real scans as .npy, and returns each one's name followed by its path.
func (s *session) storeScans() (args []string, err error) {
	scans, err := s.scans()
	if err != nil {
		return nil, err
	}
	for i, scan := range scans {
		path, err := s.store(fmt.Sprintf("scan%d.npy", i), scan.data.Points)
		if err != nil {
			return nil, err
		}
		args = append(args, scan.name, path)
	}
	return args, nil
}

// pythonRow is one job, and the time of each library that can do it.
type pythonRow struct {
	Label string
	Times map[string]float64
}

func (r pythonRow) print(peers []string) {
	best := lead{ours: r.Times["geohost"]}
	cells := []any{r.Label, best.ours}
	for _, name := range peers {
		theirs, ran := r.Times[name]
		if !ran {
			cells = append(cells, "-")
			continue
		}
		cells = append(cells, theirs)
		best.consider(name, theirs)
	}
	row(append(cells, best.peer, best.ratio())...)
}
