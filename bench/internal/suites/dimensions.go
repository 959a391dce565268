package suites

import (
	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
)

// dimensionsSuite measures k-th distances in 8 and 64 dimensions against each of scikit-learn's methods, on one thread.
func dimensionsSuite(s *harness.Session) error {
	defer harness.OneThread()()
	peers := []harness.Peer{harness.PythonPeer("sklearn-kd"), harness.PythonPeer("sklearn-ball"), harness.PythonPeer("sklearn-brute")}
	eight, many := harness.Generated(synth.Uniform, *harness.Rows, 8), harness.Generated(synth.Uniform, *harness.Rows/10, 64)
	eight.Queries, many.Queries = eight.Queries.Slice(0, *harness.Rows/20), many.Queries.Slice(0, *harness.Rows/200)
	workloads := []harness.Workload{eight, many}
	digits, err := s.Real("digits.csv", read.Options{Drop: []string{"label"}})
	if err != nil {
		return err
	}
	if digits != nil {
		workloads = append(workloads, *digits)
	}
	for _, w := range workloads {
		var tasks []harness.Task
		for _, k := range ranks[:4] {
			tasks = append(tasks, harness.Task{K: min(k, w.Data.Len()), Queries: min(w.Queries.Len(), 1000)})
		}
		// A matrix product finds a squared distance only to an ulp of the squared lengths.
		if _, err := s.CompareKth(w, peers, tasks, 1e-9); err != nil {
			return err
		}
	}
	return nil
}
