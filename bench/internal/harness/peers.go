package harness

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

// Task asks a peer for rank k of the first so many queries.
type Task struct{ K, Queries int }

// Timing is a peer's seconds to build, and for each task its seconds and its answers.
type Timing struct {
	Build   float64     `json:"build"`
	Seconds []float64   `json:"seconds"`
	Answers [][]float64 `json:"-"`
}

// Peer is another library, on one thread.
type Peer struct {
	Name string
	// install makes it ready to run, or returns a missingError.
	install func(s *Session) error
	// Run times it at k-th distances.
	Run func(s *Session, w Workload, tasks []Task) (Timing, error)
	// Lister returns the command that times it at listing, to which the mode is added.
	Lister func(s *Session, dim int) []string
}

// PythonPeer runs one of the libraries in peers/library.py.
func PythonPeer(name string) Peer {
	return Peer{Name: name, Run: func(s *Session, w Workload, tasks []Task) (Timing, error) {
		return s.external(w, tasks, *Python, "bench/peers/library.py", name)
	}}
}

// PythonPackage is a PythonPeer that is named after the package that it imports.
func PythonPackage(name string) Peer {
	p := PythonPeer(name)
	p.install = func(s *Session) error { return s.needModule(name) }
	p.Lister = func(*Session, int) []string { return []string{*Python, "bench/peers/listing.py", name} }
	return p
}

// compiledPeer is a program whose first argument is its mode: kth, or a kind of listing.
func compiledPeer(name string, install func(*Session) error, program func(s *Session, dim int) string) Peer {
	return Peer{
		Name: name, install: install,
		Run: func(s *Session, w Workload, tasks []Task) (Timing, error) {
			return s.external(w, tasks, program(s, w.Data.Points.Dim), "kth")
		},
		Lister: func(s *Session, dim int) []string { return []string{program(s, dim)} },
	}
}

// cppPeer is peers/NAME.cpp, compiled with the folder that headers finds.
func cppPeer(name string, headers func(*Session) (string, error)) Peer {
	install := func(s *Session) error {
		folder, err := headers(s)
		if err != nil {
			return err
		}
		return s.compileCpp(name, folder)
	}
	return compiledPeer(name, install, func(s *Session, dim int) string { return s.cppProgram(name, dim) })
}

// TreePeers are the k-d trees that geohost is measured against in-process.
var TreePeers = []Peer{
	PythonPackage("scipy"),
	PythonPackage("pykdtree"),
	cppPeer("nanoflann", (*Session).nanoflannHeaders),
	cppPeer("pico_tree", (*Session).picoTreeHeaders),
	compiledPeer("kiddo", (*Session).compileKiddo, func(*Session, int) string { return kiddoProgram }),
}

// Gonum is gonum's k-d tree, which runs in this process.
var Gonum = Peer{Name: "gonum", Run: func(_ *Session, w Workload, tasks []Task) (t Timing, err error) {
	var tree *kdtree.Tree
	points := make(kdtree.Points, w.Data.Len())
	t.Build, err = Fastest(func() error {
		for i := range points {
			points[i] = w.Data.Points.At(i)
		}
		tree = kdtree.New(points, false)
		return nil
	})
	for _, task := range tasks {
		// It is several times slower than the others, so it gets a tenth of their queries.
		answers := make([]float64, max(task.Queries/10, 1))
		seconds, _ := Fastest(func() error {
			for i := range answers {
				keeper := kdtree.NewNKeeper(task.K)
				tree.NearestSet(keeper, kdtree.Point(w.Queries.Points.At(i)))
				answers[i] = math.Sqrt(keeper.Heap[task.K-1].Dist)
			}
			return nil
		})
		t.Seconds, t.Answers = append(t.Seconds, seconds), append(t.Answers, answers)
	}
	return t, err
}}

// external runs a peer as `COMMAND DIR DIM REPEATS K QUERIES...`. It reads data,
// radii and queries from DIR as raw float64, writes answers0, answers1... there, and prints its timing.
func (s *Session) external(w Workload, tasks []Task, command ...string) (Timing, error) {
	var questions [][2]string
	for _, task := range tasks {
		questions = append(questions, [2]string{strconv.Itoa(task.K), strconv.Itoa(task.Queries)})
	}
	return s.AskPeer(w, questions, command...)
}

// AskPeer is external with each task as its two arguments.
func (s *Session) AskPeer(w Workload, tasks [][2]string, command ...string) (t Timing, err error) {
	for name, values := range map[string][]float64{"data": w.Data.Points.Coords, "radii": w.Data.Radii, "queries": w.Queries.Points.Coords} {
		raw, _ := binary.Append(nil, binary.NativeEndian, values)
		if err := os.WriteFile(filepath.Join(s.Dir, name), raw, 0o600); err != nil {
			return t, err
		}
	}
	command = append(command, s.Dir, strconv.Itoa(w.Data.Points.Dim), strconv.Itoa(*Repeats))
	for _, task := range tasks {
		command = append(command, task[:]...)
	}
	printed, err := s.Output(command...)
	if err != nil {
		return t, err
	}
	if err := json.Unmarshal(printed, &t); err != nil {
		return t, err
	}
	for i := range tasks {
		raw, err := os.ReadFile(filepath.Join(s.Dir, fmt.Sprint("answers", i)))
		if err != nil {
			return t, err
		}
		t.Answers = append(t.Answers, make([]float64, len(raw)/8))
		if _, err := binary.Decode(raw, binary.NativeEndian, t.Answers[i]); err != nil {
			return t, err
		}
	}
	return t, nil
}

// PerQuery returns a task's microseconds for each query.
func (t Timing) PerQuery(task int) float64 {
	return t.Seconds[task] * 1e6 / float64(len(t.Answers[task]))
}
