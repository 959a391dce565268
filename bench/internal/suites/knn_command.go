package suites

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
)

// knnCommandSuite times `geohost knn`, from .npy to .npy on all cores, against scripts that do the same.
func knnCommandSuite(s *harness.Session) error {
	harness.Heading(fmt.Sprintf("The whole knn command, uniform 3-D, %d rows, every row queried", *harness.Rows),
		"k", "geohost, s", "pykdtree script, s", "SciPy script, s", "lead over the faster", "peak MB")
	in, err := s.Store("in.npy", synth.Uniform.Points(harness.Seeded(), *harness.Rows, 3))
	if err != nil {
		return err
	}
	out, distances, neighbors := filepath.Join(s.Dir, "out.npy"), filepath.Join(s.Dir, "distances.npy"), filepath.Join(s.Dir, "rows.npy")
	for _, k := range []string{"1", "10", "30"} {
		command := harness.Geohost("knn", in, "-k", k, "-o", out)
		ours, err := timeAfresh(s, command, out)
		if err != nil {
			return err
		}
		cells, best := []any{k, ours}, math.Inf(1)
		for _, library := range []string{"pykdtree", "scipy"} {
			theirs, err := timeAfresh(s, []string{*harness.Python, "bench/peers/knn.py", library, in, k, distances, neighbors}, distances, neighbors)
			if err != nil {
				return err
			}
			for column, path := range map[int]string{2: neighbors, 3: distances} {
				if err := agreeWithColumn(s, library, path, out, column); err != nil {
					return err
				}
			}
			cells, best = append(cells, theirs), min(best, theirs)
		}
		peak, err := s.PeakBytes(command...)
		if err != nil {
			return err
		}
		harness.Row(append(cells, harness.Times(best/ours), peak/1e6)...)
	}
	return knnAgainstPackage(s, in, out)
}

// knnAgainstPackage times the command at k = 16 against the same search from Python, which starts no process and writes no file.
func knnAgainstPackage(s *harness.Session, uniform, out string) error {
	const k = "16"
	scans, err := storeScans(s)
	if err != nil {
		return err
	}
	harness.Heading("The whole knn command at k = "+k+", against geohost's KDTree with its build", "data", "command, s", "Python, s", "command over Python")
	for set := range slices.Chunk(append(scans, "uniform", uniform), 2) {
		name, in := set[0], set[1]
		command, err := timeAfresh(s, harness.Geohost("knn", in, "-k", k, "-o", out), out)
		if err != nil {
			return err
		}
		printed, err := s.Output(*harness.Python, "bench/peers/knn_package.py", in, k, strconv.Itoa(*harness.Repeats), out)
		if err != nil {
			return err
		}
		python, err := strconv.ParseFloat(strings.TrimSpace(string(printed)), 64)
		if err != nil {
			return err
		}
		harness.Row(name, command, python, harness.Times(command/python))
	}
	return nil
}

// timeAfresh times a command on all cores. Removing the outputs of the run before, which can take
// as long as writing them, is not timed.
func timeAfresh(s *harness.Session, command []string, outputs ...string) (float64, error) {
	best := math.Inf(1)
	for i, began := 0, time.Now(); i < *harness.Repeats && time.Since(began) < harness.Patience; i++ {
		for _, path := range outputs {
			if err := os.RemoveAll(path); err != nil {
				return 0, err
			}
		}
		start := time.Now()
		if printed, err := exec.CommandContext(s.Ctx, command[0], command[1:]...).CombinedOutput(); err != nil {
			return 0, fmt.Errorf("%v: %w\n%s", command, err, printed)
		}
		best = min(best, time.Since(start).Seconds())
	}
	return best, nil
}

// agreeWithColumn compares a peer's file of one column with a column of geohost's output.
func agreeWithColumn(s *harness.Session, peer, theirs, ours string, column int) error {
	want, err := s.Load(read.Options{Path: theirs})
	if err != nil {
		return err
	}
	got, err := s.Load(read.Options{Path: ours, Cols: []string{strconv.Itoa(column)}})
	if err != nil {
		return err
	}
	return agreeWholly(peer, want.Points.Coords, got.Points.Coords)
}
