package harness

import (
	"fmt"

	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// Comparison is geohost and its peers on one workload.
type Comparison struct {
	Workload
	Tasks   []Task
	Peers   []Peer
	Timings []Timing
	Index   *points.Index
	// Millis is the time that the index took to build.
	Millis float64
	// Micros and Exact hold geohost's time for each query of each task, and its answers.
	Micros []float64
	Exact  [][]float64
}

// ComparisonColumns heads a table whose rows have each peer's time.
func ComparisonColumns(peers []Peer) []any {
	columns := []any{"", "geohost"}
	for _, p := range peers {
		columns = append(columns, p.Name)
	}
	return append(columns, "fastest peer", "lead")
}

// Report prints geohost's time beside each peer's, and returns its lead.
func (c *Comparison) Report(label string, ours float64, theirs func(Timing) float64) Lead {
	cells := []any{label, ours}
	for _, t := range c.Timings {
		cells = append(cells, theirs(t))
	}
	best := c.Lead(ours, theirs)
	Row(append(cells, best.Peer, best.Ratio())...)
	return best
}

// Lead returns geohost's time beside that of the fastest peer.
func (c *Comparison) Lead(ours float64, theirs func(Timing) float64) Lead {
	best := Lead{Ours: ours}
	for i, t := range c.Timings {
		best.Consider(c.Peers[i].Name, theirs(t))
	}
	return best
}

// BuildMillis returns a peer's milliseconds to build.
func BuildMillis(t Timing) float64 { return t.Build * 1e3 }

// QueryMicros returns a function that gives a peer's microseconds for each query of a task.
func QueryMicros(task int) func(Timing) float64 {
	return func(t Timing) float64 { return t.PerQuery(task) }
}

// CompareKth starts a table, and fails unless every peer's answers agree within a relative tolerance.
func (s *Session) CompareKth(w Workload, peers []Peer, tasks []Task, tolerance float64) (_ *Comparison, err error) {
	c := &Comparison{Workload: w, Tasks: tasks, Peers: peers, Timings: make([]Timing, len(peers))}
	for i, p := range peers {
		if c.Timings[i], err = p.Run(s, w, tasks); err != nil {
			return nil, err
		}
	}
	Heading(fmt.Sprintf("%s, %d rows: us a query", w.Name, w.Data.Len()), ComparisonColumns(peers)...)
	if c.Index, c.Millis, err = s.TimeBuild(w.Data); err != nil {
		return nil, err
	}
	c.Report("build, ms", c.Millis, BuildMillis)
	for i, task := range tasks {
		micros, answers, err := s.TimeKth(c.Index, w.Queries, task.K, 0)
		if err != nil {
			return nil, err
		}
		for j, t := range c.Timings {
			if err := Agree(peers[j].Name, t.Answers[i], answers.Value, tolerance); err != nil {
				return nil, err
			}
		}
		c.Micros, c.Exact = append(c.Micros, micros), append(c.Exact, answers.Value)
		c.Report(fmt.Sprint("k = ", task.K), micros, QueryMicros(i))
	}
	return c, nil
}

// TimeBuild builds an index, and returns the milliseconds that the fastest build took.
func (s *Session) TimeBuild(data sdk.Dataset) (index *points.Index, millis float64, err error) {
	seconds, err := Fastest(func() (err error) {
		index, err = points.NewIndex(s.Ctx, data)
		return err
	})
	return index, seconds * 1e3, err
}

// TimeKth returns the microseconds that each query of a batch takes, and the answers.
func (s *Session) TimeKth(oracle sdk.Oracle, queries sdk.Queries, k int, eps float64) (float64, sdk.Bounds, error) {
	return s.TimeRanks(oracle, queries, []float64{float64(k)}, eps)
}

// TimeRanks is TimeKth for several ranks of each query.
func (s *Session) TimeRanks(oracle sdk.Oracle, queries sdk.Queries, ks []float64, eps float64) (float64, sdk.Bounds, error) {
	var res sdk.KthResult
	seconds, err := Fastest(func() (err error) {
		res, err = sdk.Kth(s.Ctx, oracle, sdk.KthRequest{Queries: queries, K: sdk.Ranks(ks...), Eps: eps})
		return err
	})
	return seconds * 1e6 / float64(queries.Len()), res.Bounds, err
}

// Bracket fails unless the first bounds hold the exact answers within a ratio of 1+eps.
func Bracket(b sdk.Bounds, exact []float64, eps float64) error {
	for i, truth := range exact {
		if !(b.Lower[i] <= truth*(1+1e-9) && truth*(1-1e-9) <= b.Upper[i] && b.Upper[i] <= (1+eps)*b.Lower[i]) {
			return fmt.Errorf("query %d: the bounds %v to %v do not hold %v within eps = %v", i, b.Lower[i], b.Upper[i], truth, eps)
		}
	}
	return nil
}
