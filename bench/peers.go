package main

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/gonum/spatial/kdtree"
)

// task asks a peer for rank k of the first so many queries.
type task struct{ k, queries int }

// timing is a peer's seconds to build, and for each task its seconds and its answers.
type timing struct {
	Build   float64   `json:"build"`
	Seconds []float64 `json:"seconds"`
	answers [][]float64
}

// peer is another library, on one thread.
type peer struct {
	name string
	// install makes it ready to run, or returns a missingError.
	install func(s *session) error
	// run times it at k-th distances.
	run func(s *session, w workload, tasks []task) (timing, error)
	// lister returns the command that times it at listing, to which the mode is added.
	lister func(s *session, dim int) []string
}

// pythonPeer runs one of the libraries in peers/library.py.
func pythonPeer(name string) peer {
	return peer{name: name, run: func(s *session, w workload, tasks []task) (timing, error) {
		return s.external(w, tasks, *python, "bench/peers/library.py", name)
	}}
}

// pythonPackage is a pythonPeer that is named after the package that it imports.
func pythonPackage(name string) peer {
	p := pythonPeer(name)
	p.install = func(s *session) error { return s.needModule(name) }
	p.lister = func(*session, int) []string { return []string{*python, "bench/peers/listing.py", name} }
	return p
}

// compiledPeer is a program whose first argument is its mode: kth, or a kind of listing.
func compiledPeer(name string, install func(*session) error, program func(s *session, dim int) string) peer {
	return peer{
		name: name, install: install,
		run: func(s *session, w workload, tasks []task) (timing, error) {
			return s.external(w, tasks, program(s, w.data.Points.Dim), "kth")
		},
		lister: func(s *session, dim int) []string { return []string{program(s, dim)} },
	}
}

// cppPeer is peers/NAME.cpp, compiled with the folder that headers finds.
func cppPeer(name string, headers func(*session) (string, error)) peer {
	install := func(s *session) error {
		folder, err := headers(s)
		if err != nil {
			return err
		}
		return s.compileCpp(name, folder)
	}
	return compiledPeer(name, install, func(s *session, dim int) string { return s.cppProgram(name, dim) })
}

// treePeers are the k-d trees that geohost is measured against in-process.
var treePeers = []peer{
	pythonPackage("scipy"),
	pythonPackage("pykdtree"),
	cppPeer("nanoflann", (*session).nanoflannHeaders),
	cppPeer("pico_tree", (*session).picoTreeHeaders),
	compiledPeer("kiddo", (*session).compileKiddo, func(*session, int) string { return kiddoProgram }),
}

var gonum = peer{name: "gonum", run: func(_ *session, w workload, tasks []task) (t timing, err error) {
	var tree *kdtree.Tree
	points := make(kdtree.Points, w.data.Len())
	t.Build, err = fastest(func() error {
		for i := range points {
			points[i] = w.data.Points.At(i)
		}
		tree = kdtree.New(points, false)
		return nil
	})
	for _, task := range tasks {
		// It is several times slower than the others, so it gets a tenth of their queries.
		answers := make([]float64, max(task.queries/10, 1))
		seconds, _ := fastest(func() error {
			for i := range answers {
				keeper := kdtree.NewNKeeper(task.k)
				tree.NearestSet(keeper, kdtree.Point(w.queries.Points.At(i)))
				answers[i] = math.Sqrt(keeper.Heap[task.k-1].Dist)
			}
			return nil
		})
		t.Seconds, t.answers = append(t.Seconds, seconds), append(t.answers, answers)
	}
	return t, err
}}

// external runs a peer as `COMMAND DIR DIM REPEATS K QUERIES...`. It reads data,
// radii and queries from DIR as raw float64, writes answers0, answers1... there, and prints its timing.
func (s *session) external(w workload, tasks []task, command ...string) (timing, error) {
	var questions [][2]string
	for _, task := range tasks {
		questions = append(questions, [2]string{strconv.Itoa(task.k), strconv.Itoa(task.queries)})
	}
	return s.askPeer(w, questions, command...)
}

// askPeer is external with each task as its two arguments.
func (s *session) askPeer(w workload, tasks [][2]string, command ...string) (t timing, err error) {
	for name, values := range map[string][]float64{"data": w.data.Points.Coords, "radii": w.data.Radii, "queries": w.queries.Points.Coords} {
		raw, _ := binary.Append(nil, binary.NativeEndian, values)
		if err := os.WriteFile(filepath.Join(s.dir, name), raw, 0o600); err != nil {
			return t, err
		}
	}
	command = append(command, s.dir, strconv.Itoa(w.data.Points.Dim), strconv.Itoa(*repeats))
	for _, task := range tasks {
		command = append(command, task[:]...)
	}
	printed, err := s.output(command...)
	if err != nil {
		return t, err
	}
	if err := json.Unmarshal(printed, &t); err != nil {
		return t, err
	}
	for i := range tasks {
		raw, err := os.ReadFile(filepath.Join(s.dir, fmt.Sprint("answers", i)))
		if err != nil {
			return t, err
		}
		t.answers = append(t.answers, make([]float64, len(raw)/8))
		if _, err := binary.Decode(raw, binary.NativeEndian, t.answers[i]); err != nil {
			return t, err
		}
	}
	return t, nil
}

// perQuery returns a task's microseconds for each query.
func (t timing) perQuery(task int) float64 {
	return t.Seconds[task] * 1e6 / float64(len(t.answers[task]))
}
