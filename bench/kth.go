package main

import (
	"fmt"
	"math"

	"github.com/geohost/geohost/internal/read"
	"github.com/geohost/geohost/internal/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

var (
	ranks     = []int{1, 10, 100, 1000, 10000}
	treePeers = []peer{pythonPeer("scipy"), pythonPeer("pykdtree"), nanoflann, gonum}
)

// peerWork sets a peer's share of the queries. Its time grows as k, and for some as k squared.
const peerWork = 2_000_000

// kthSuite measures k-th distances in-process, on one thread.
func kthSuite(s *session) error {
	defer oneThread()()
	workloads := []workload{
		generated(synth.Uniform, *rows, 2), generated(synth.Uniform, *rows, 3), generated(synth.Clustered, *rows, 3),
	}
	building, err := s.real("building.xyz", read.Options{})
	if err != nil {
		return err
	}
	if building != nil {
		workloads = append(workloads, *building)
	}
	for _, w := range workloads {
		if err := s.compareKth(w, treePeers, ranks); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) compareKth(w workload, peers []peer, ranks []int) error {
	var tasks []task
	for _, k := range ranks {
		tasks = append(tasks, task{min(k, w.data.Len()), min(peerWork/(k+5+k*k/500), w.queries.Len())})
	}
	columns, timings := []any{"", "geohost"}, make([]timing, len(peers))
	for i, p := range peers {
		var err error
		if timings[i], err = p.run(s, w, tasks); err != nil {
			return err
		}
		columns = append(columns, p.name)
	}
	heading(fmt.Sprintf("%s, %d rows: us a query", w.name, w.data.Len()), append(columns, "lead over the fastest")...)
	compare := func(label string, ours float64, theirs func(timing) float64) {
		cells, best := []any{label, ours}, math.Inf(1)
		for _, t := range timings {
			cells, best = append(cells, theirs(t)), min(best, theirs(t))
		}
		row(append(cells, times(best/ours))...)
	}

	var index *points.Index
	build, err := fastest(func() (err error) {
		index, err = points.NewIndex(s.ctx, w.data)
		return err
	})
	if err != nil {
		return err
	}
	compare("build, ms", build*1e3, func(t timing) float64 { return t.Build * 1e3 })
	for i, task := range tasks {
		exact, answers, err := s.timeKth(index, w.queries, task.k, 0)
		if err != nil {
			return err
		}
		for j, t := range timings {
			if err := agree(peers[j].name, t.answers[i], answers.Value, 1e-12); err != nil {
				return err
			}
		}
		theirs := func(t timing) float64 { return t.perQuery(i) }
		compare(fmt.Sprint("k = ", task.k), exact, theirs)
		if task.k == 1000 {
			if err := s.variations(index, w, answers.Value, func(label string, ours float64) { compare(label, ours, theirs) }); err != nil {
				return err
			}
		}
	}
	far := min(100_000, w.data.Len())
	approximate, _, err := s.timeKth(index, w.queries, far, 0.1)
	row(fmt.Sprintf("k = %d, eps = 0.1", far), approximate)
	return err
}

// variations measures k = 1,000 approximately and one query at a time, and checks both against the exact answers.
func (s *session) variations(index *points.Index, w workload, exact []float64, report func(label string, micros float64)) error {
	approximate, bounds, err := s.timeKth(index, w.queries, 1000, 0.1)
	if err != nil {
		return err
	}
	if err := bracket(bounds, exact, 0.1); err != nil {
		return err
	}
	report("k = 1000, eps = 0.1", approximate)

	lone := make([]float64, min(w.queries.Len(), 50_000))
	seconds, err := fastest(func() (err error) {
		for i := 0; i < len(lone) && err == nil; i++ {
			lone[i], _, err = index.KthDistance(w.queries.Points.At(i), 1000)
		}
		return err
	})
	if err != nil {
		return err
	}
	report("k = 1000, one at a time", seconds*1e6/float64(len(lone)))
	return agree("a lone query", lone, exact, 0)
}

// timeKth returns the microseconds that each query of a batch takes, and the answers.
func (s *session) timeKth(oracle sdk.Oracle, queries sdk.Queries, k int, eps float64) (float64, sdk.Bounds, error) {
	var res sdk.KthResult
	seconds, err := fastest(func() (err error) {
		res, err = sdk.Kth(s.ctx, oracle, sdk.KthRequest{Queries: queries, K: sdk.Ranks(float64(k)), Eps: eps})
		return err
	})
	return seconds * 1e6 / float64(queries.Len()), res.Bounds, err
}

// bracket fails unless the first bounds hold the exact answers within a ratio of 1+eps.
func bracket(b sdk.Bounds, exact []float64, eps float64) error {
	for i, truth := range exact {
		if !(b.Lower[i] <= truth*(1+1e-9) && truth*(1-1e-9) <= b.Upper[i] && b.Upper[i] <= (1+eps)*b.Lower[i]) {
			return fmt.Errorf("query %d: the bounds %v to %v do not hold %v within eps = %v", i, b.Lower[i], b.Upper[i], truth, eps)
		}
	}
	return nil
}
