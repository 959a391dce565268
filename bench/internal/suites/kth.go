package suites

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

var ranks = []int{1, 10, 100, 1000, 10000}

const (
	// peerWork sets a peer's share of the queries. Its time grows as k, and for some as k squared.
	peerWork = 600_000
	// leastPeerShare keeps the share at the largest k from resting on a few queries.
	leastPeerShare = 10
	// From largeRank up, the slower kernels answer one in slowKernelSampling of the queries.
	// Their batch is then sparser, and no quicker for each query.
	largeRank          = 1000
	slowKernelSampling = 10
)

// peerShare returns how many of the queries a peer answers at rank k.
func peerShare(w harness.Workload, k int) int {
	return min(max(peerWork/(k+5+k*k/500), leastPeerShare), w.Queries.Len())
}

// kthSuite measures k-th distances in-process, on one thread.
func kthSuite(s *harness.Session) error {
	defer harness.OneThread()()
	peers, err := s.Installed(harness.TreePeers...)
	if err != nil {
		return err
	}
	scans, err := s.Scans()
	if err != nil {
		return err
	}
	var sets, kernels harness.Summary
	var panels []harness.Panel
	for _, dim := range []int{2, 3} {
		// gonum is far from the fastest, so it runs only on the sets that the chart shows.
		c, err := measureKth(s, harness.Generated(synth.Uniform, *harness.Rows, dim), slices.Concat(peers, []harness.Peer{harness.Gonum}), &sets)
		if err != nil {
			return err
		}
		if err := otherKernels(s, c, &kernels); err != nil {
			return err
		}
		panels = append(panels, timeAgainstK(c))
	}
	for _, w := range append([]harness.Workload{harness.Generated(synth.Clustered, *harness.Rows, 3)}, scans...) {
		if _, err := measureKth(s, w, peers, &sets); err != nil {
			return err
		}
	}
	sets.Print("Summary of the k-th distance: us a query, and the lead over the fastest peer")
	kernels.Print("The other kernels: us a query, and the lead over the fastest peer")
	if *harness.ChartFile == "" {
		return nil
	}
	return harness.DrawChart(*harness.ChartFile, panels...)
}

// measureKth prints a workload's table, and adds its column to the summary.
func measureKth(s *harness.Session, w harness.Workload, peers []harness.Peer, sets *harness.Summary) (*harness.Comparison, error) {
	var tasks []harness.Task
	for _, k := range ranks {
		tasks = append(tasks, harness.Task{K: min(k, w.Data.Len()), Queries: peerShare(w, k)})
	}
	c, err := s.CompareKth(w, peers, tasks, 1e-12)
	if err != nil {
		return nil, err
	}
	sets.Set("build, ms", w.Name, c.Lead(c.Millis, harness.BuildMillis).String())
	for i, task := range tasks {
		sets.Set(fmt.Sprint("k = ", task.K), w.Name, c.Lead(c.Micros[i], harness.QueryMicros(i)).String())
	}
	return c, variations(s, c, sets)
}

// timeAgainstK is a comparison as a panel of the chart.
func timeAgainstK(c *harness.Comparison) harness.Panel {
	p := harness.Panel{Title: c.Name + ", one thread", XLabel: "k", YLabel: "microseconds a query", YMin: 0.09, YMax: 1.1e5}
	add := func(name string, micros func(task int) float64) {
		places := make(plotter.XYs, len(c.Tasks))
		for i, task := range c.Tasks {
			places[i] = plotter.XY{X: float64(task.K), Y: micros(i)}
		}
		p.Curves = append(p.Curves, harness.Curve{Name: name, Places: places})
	}
	add("geohost", func(task int) float64 { return c.Micros[task] })
	for i, peer := range c.Peers {
		add(peer.Name, c.Timings[i].PerQuery)
	}
	return p
}

// variations measures approximate answers and lone queries, and checks them against exact ones.
func variations(s *harness.Session, c *harness.Comparison, sets *harness.Summary) error {
	at := slices.Index(ranks, 1000)
	k, exact := c.Tasks[at].K, c.Exact[at]
	lone := make([]float64, min(c.Queries.Len(), 50_000))
	seconds, err := harness.Fastest(func() (err error) {
		for i := 0; i < len(lone) && err == nil; i++ {
			lone[i], _, err = c.Index.KthDistance(c.Queries.Points.At(i), float64(k))
		}
		return err
	})
	if err := cmp.Or(err, harness.Agree("a lone query", lone, exact, 0)); err != nil {
		return err
	}
	label := fmt.Sprintf("k = %d, one at a time", k)
	sets.Set(label, c.Name, c.Report(label, seconds*1e6/float64(len(lone)), harness.QueryMicros(at)).String())

	for _, k := range []int{k, min(100_000, c.Data.Len())} {
		micros, bounds, err := s.TimeKth(c.Index, c.Queries, k, 0.1)
		if err != nil {
			return err
		}
		truth, err := sdk.Kth(s.Ctx, c.Index, sdk.KthRequest{Queries: c.Queries.Slice(0, len(lone)), K: sdk.Ranks(float64(k))})
		if err := cmp.Or(err, harness.Bracket(bounds, truth.Value, 0.1)); err != nil {
			return err
		}
		sets.Set(fmt.Sprintf("k = %d, eps = 0.1", k), c.Name, harness.Figures(micros))
	}
	return nil
}

// otherKernels repeats a comparison on the slower kernels, which must give the same bits.
func otherKernels(s *harness.Session, c *harness.Comparison, kernels *harness.Summary) (err error) {
	const variable = "GEOHOST_KERNEL"
	defer func(before string) { err = cmp.Or(err, os.Setenv(variable, before)) }(os.Getenv(variable))
	units := kernel.Available()
	for _, unit := range slices.Backward(units[:len(units)-1]) {
		if err := os.Setenv(variable, unit.String()); err != nil {
			return err
		}
		index, millis, err := s.TimeBuild(c.Data)
		if err != nil {
			return err
		}
		label := fmt.Sprintf("%s, %s", unit, c.Name)
		kernels.Set(label, "build, ms", c.Lead(millis, harness.BuildMillis).String())
		for i, task := range c.Tasks {
			queries := c.Queries
			if task.K >= largeRank {
				queries = queries.Slice(0, queries.Len()/slowKernelSampling)
			}
			micros, answers, err := s.TimeKth(index, queries, task.K, 0)
			if err := cmp.Or(err, harness.Agree(unit.String(), answers.Value, c.Exact[i], 0)); err != nil {
				return err
			}
			kernels.Set(label, fmt.Sprint("k = ", task.K), c.Lead(micros, harness.QueryMicros(i)).String())
		}
	}
	return nil
}
