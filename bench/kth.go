package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"gonum.org/v1/plot/plotter"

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
func peerShare(w workload, k int) int {
	return min(max(peerWork/(k+5+k*k/500), leastPeerShare), w.queries.Len())
}

// kthSuite measures k-th distances in-process, on one thread.
func kthSuite(s *session) error {
	defer oneThread()()
	peers, err := s.installed(treePeers...)
	if err != nil {
		return err
	}
	scans, err := s.scans()
	if err != nil {
		return err
	}
	var sets, kernels summary
	var panels []panel
	for _, dim := range []int{2, 3} {
		// gonum is far from the fastest, so it runs only on the sets that the chart shows.
		c, err := s.measureKth(generated(synth.Uniform, *rows, dim), slices.Concat(peers, []peer{gonum}), &sets)
		if err != nil {
			return err
		}
		if err := s.otherKernels(c, &kernels); err != nil {
			return err
		}
		panels = append(panels, c.timeAgainstK())
	}
	for _, w := range append([]workload{generated(synth.Clustered, *rows, 3)}, scans...) {
		if _, err := s.measureKth(w, peers, &sets); err != nil {
			return err
		}
	}
	sets.print("Summary of the k-th distance: us a query, and the lead over the fastest peer")
	kernels.print("The other kernels: us a query, and the lead over the fastest peer")
	if *chartFile == "" {
		return nil
	}
	return drawChart(*chartFile, panels...)
}

// measureKth prints a workload's table, and adds its column to the summary.
func (s *session) measureKth(w workload, peers []peer, sets *summary) (*comparison, error) {
	var tasks []task
	for _, k := range ranks {
		tasks = append(tasks, task{min(k, w.data.Len()), peerShare(w, k)})
	}
	c, err := s.compareKth(w, peers, tasks, 1e-12)
	if err != nil {
		return nil, err
	}
	sets.set("build, ms", w.name, c.lead(c.millis, buildMillis).String())
	for i, task := range tasks {
		sets.set(fmt.Sprint("k = ", task.k), w.name, c.lead(c.micros[i], queryMicros(i)).String())
	}
	return c, s.variations(c, sets)
}

// timeAgainstK is a comparison as a panel of the chart.
func (c *comparison) timeAgainstK() panel {
	p := panel{title: c.name + ", one thread", xLabel: "k", yLabel: "microseconds a query", yMin: 0.09, yMax: 1.1e5}
	add := func(name string, micros func(task int) float64) {
		places := make(plotter.XYs, len(c.tasks))
		for i, task := range c.tasks {
			places[i] = plotter.XY{X: float64(task.k), Y: micros(i)}
		}
		p.curves = append(p.curves, curve{name, places})
	}
	add("geohost", func(task int) float64 { return c.micros[task] })
	for i, peer := range c.peers {
		add(peer.name, c.timings[i].perQuery)
	}
	return p
}

// variations measures approximate answers and lone queries, and checks them against exact ones.
func (s *session) variations(c *comparison, sets *summary) error {
	at := slices.Index(ranks, 1000)
	k, exact := c.tasks[at].k, c.exact[at]
	lone := make([]float64, min(c.queries.Len(), 50_000))
	seconds, err := fastest(func() (err error) {
		for i := 0; i < len(lone) && err == nil; i++ {
			lone[i], _, err = c.index.KthDistance(c.queries.Points.At(i), float64(k))
		}
		return err
	})
	if err := cmp.Or(err, agree("a lone query", lone, exact, 0)); err != nil {
		return err
	}
	label := fmt.Sprintf("k = %d, one at a time", k)
	sets.set(label, c.name, c.report(label, seconds*1e6/float64(len(lone)), queryMicros(at)).String())

	for _, k := range []int{k, min(100_000, c.data.Len())} {
		micros, bounds, err := s.timeKth(c.index, c.queries, k, 0.1)
		if err != nil {
			return err
		}
		truth, err := sdk.Kth(s.ctx, c.index, sdk.KthRequest{Queries: c.queries.Slice(0, len(lone)), K: sdk.Ranks(float64(k))})
		if err := cmp.Or(err, bracket(bounds, truth.Value, 0.1)); err != nil {
			return err
		}
		sets.set(fmt.Sprintf("k = %d, eps = 0.1", k), c.name, figures(micros))
	}
	return nil
}

// otherKernels repeats a comparison on the slower kernels, which must give the same bits.
func (s *session) otherKernels(c *comparison, kernels *summary) (err error) {
	const variable = "GEOHOST_KERNEL"
	defer func(before string) { err = cmp.Or(err, os.Setenv(variable, before)) }(os.Getenv(variable))
	units := kernel.Available()
	for _, unit := range slices.Backward(units[:len(units)-1]) {
		if err := os.Setenv(variable, unit.String()); err != nil {
			return err
		}
		index, millis, err := s.timeBuild(c.data)
		if err != nil {
			return err
		}
		label := fmt.Sprintf("%s, %s", unit, c.name)
		kernels.set(label, "build, ms", c.lead(millis, buildMillis).String())
		for i, task := range c.tasks {
			queries := c.queries
			if task.k >= largeRank {
				queries = queries.Slice(0, queries.Len()/slowKernelSampling)
			}
			micros, answers, err := s.timeKth(index, queries, task.k, 0)
			if err := cmp.Or(err, agree(unit.String(), answers.Value, c.exact[i], 0)); err != nil {
				return err
			}
			kernels.set(label, fmt.Sprint("k = ", task.k), c.lead(micros, queryMicros(i)).String())
		}
	}
	return nil
}
