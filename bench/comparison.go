package main

import (
	"fmt"

	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// comparison is geohost and its peers on one workload.
type comparison struct {
	workload
	tasks   []task
	peers   []peer
	timings []timing
	index   *points.Index
	// millis is the time that the index took to build.
	millis float64
	// micros and exact hold geohost's time for each query of each task, and its answers.
	micros []float64
	exact  [][]float64
}

// comparisonColumns heads a table whose rows have each peer's time.
func comparisonColumns(peers []peer) []any {
	columns := []any{"", "geohost"}
	for _, p := range peers {
		columns = append(columns, p.name)
	}
	return append(columns, "fastest peer", "lead")
}

// report prints geohost's time beside each peer's, and returns its lead.
func (c *comparison) report(label string, ours float64, theirs func(timing) float64) lead {
	cells := []any{label, ours}
	for _, t := range c.timings {
		cells = append(cells, theirs(t))
	}
	best := c.lead(ours, theirs)
	row(append(cells, best.peer, best.ratio())...)
	return best
}

func (c *comparison) lead(ours float64, theirs func(timing) float64) lead {
	best := lead{ours: ours}
	for i, t := range c.timings {
		best.consider(c.peers[i].name, theirs(t))
	}
	return best
}

func buildMillis(t timing) float64 { return t.Build * 1e3 }

func queryMicros(task int) func(timing) float64 {
	return func(t timing) float64 { return t.perQuery(task) }
}

// compareKth starts a table, and fails unless every peer's answers agree within a relative tolerance.
func (s *session) compareKth(w workload, peers []peer, tasks []task, tolerance float64) (_ *comparison, err error) {
	c := &comparison{workload: w, tasks: tasks, peers: peers, timings: make([]timing, len(peers))}
	for i, p := range peers {
		if c.timings[i], err = p.run(s, w, tasks); err != nil {
			return nil, err
		}
	}
	heading(fmt.Sprintf("%s, %d rows: us a query", w.name, w.data.Len()), comparisonColumns(peers)...)
	if c.index, c.millis, err = s.timeBuild(w.data); err != nil {
		return nil, err
	}
	c.report("build, ms", c.millis, buildMillis)
	for i, task := range tasks {
		micros, answers, err := s.timeKth(c.index, w.queries, task.k, 0)
		if err != nil {
			return nil, err
		}
		for j, t := range c.timings {
			if err := agree(peers[j].name, t.answers[i], answers.Value, tolerance); err != nil {
				return nil, err
			}
		}
		c.micros, c.exact = append(c.micros, micros), append(c.exact, answers.Value)
		c.report(fmt.Sprint("k = ", task.k), micros, queryMicros(i))
	}
	return c, nil
}

func (s *session) timeBuild(data sdk.Dataset) (index *points.Index, millis float64, err error) {
	seconds, err := fastest(func() (err error) {
		index, err = points.NewIndex(s.ctx, data)
		return err
	})
	return index, seconds * 1e3, err
}

// timeKth returns the microseconds that each query of a batch takes, and the answers.
func (s *session) timeKth(oracle sdk.Oracle, queries sdk.Queries, k int, eps float64) (float64, sdk.Bounds, error) {
	return s.timeRanks(oracle, queries, []float64{float64(k)}, eps)
}

// timeRanks is timeKth for several ranks of each query.
func (s *session) timeRanks(oracle sdk.Oracle, queries sdk.Queries, ks []float64, eps float64) (float64, sdk.Bounds, error) {
	var res sdk.KthResult
	seconds, err := fastest(func() (err error) {
		res, err = sdk.Kth(s.ctx, oracle, sdk.KthRequest{Queries: queries, K: sdk.Ranks(ks...), Eps: eps})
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
