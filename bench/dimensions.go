package main

import (
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/synth"
)

// dimensionsSuite measures k-th distances in 8 and 64 dimensions against each of scikit-learn's methods, on one thread.
func dimensionsSuite(s *session) error {
	defer oneThread()()
	peers := []peer{pythonPeer("sklearn-kd"), pythonPeer("sklearn-ball"), pythonPeer("sklearn-brute")}
	eight, many := generated(synth.Uniform, *rows, 8), generated(synth.Uniform, *rows/10, 64)
	eight.queries, many.queries = eight.queries.Slice(0, *rows/20), many.queries.Slice(0, *rows/200)
	workloads := []workload{eight, many}
	digits, err := s.real("digits.csv", read.Options{Drop: []string{"label"}})
	if err != nil {
		return err
	}
	if digits != nil {
		workloads = append(workloads, *digits)
	}
	for _, w := range workloads {
		var tasks []task
		for _, k := range ranks[:4] {
			tasks = append(tasks, task{min(k, w.data.Len()), min(w.queries.Len(), 1000)})
		}
		// A matrix product finds a squared distance only to an ulp of the squared lengths.
		if _, err := s.compareKth(w, peers, tasks, 1e-9); err != nil {
			return err
		}
	}
	return nil
}
