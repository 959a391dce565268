package suites

import (
	"fmt"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// spacesSuite compares the other norms and periodic boxes with open Euclidean space, on one
// thread. SciPy, with its p and boxsize, checks some of the answers in each.
func spacesSuite(s *harness.Session) error {
	defer harness.OneThread()()
	spaces := []struct {
		name, peer string
		metric     sdk.MetricName
		box        float64
	}{
		{"open", "scipy", sdk.Euclidean, 0},
		{"in a box", "scipy-box", sdk.Euclidean, 1},
		{"Manhattan", "scipy-manhattan", sdk.Manhattan, 0},
		{"Chebyshev", "scipy-chebyshev", sdk.Chebyshev, 0},
		{"Manhattan in a box", "scipy-manhattan-box", sdk.Manhattan, 1},
	}
	for _, dim := range []int{2, 3} {
		columns := []any{"space"}
		for i := range len(ranks) + 1 {
			columns = append(columns, profileLabel(i))
		}
		harness.Heading(fmt.Sprintf("Other spaces, uniform %d-D: us a query, and over open space", dim), columns...)
		var open []float64
		for _, space := range spaces {
			w := harness.Generated(synth.Uniform, *harness.Rows, dim)
			w.Data.Metric = sdk.Metric{Name: space.metric}.WithBox([]float64{space.box, space.box, space.box}[:dim])
			measured, index, err := profile(s, w, func() (sdk.Oracle, error) { return points.NewIndex(s.Ctx, w.Data) })
			if err != nil {
				return err
			}
			if err := checkAgainst(s, harness.PythonPeer(space.peer), w, index); err != nil {
				return err
			}
			if open == nil {
				open = measured
			}
			cells := []any{space.name}
			for i, figure := range measured {
				cells = append(cells, fmt.Sprintf("%s (%.2fx)", harness.Figures(figure), figure/open[i]))
			}
			harness.Row(cells...)
		}
	}
	return nil
}

// checkAgainst fails unless a peer agrees with an oracle on a few queries at every rank.
func checkAgainst(s *harness.Session, p harness.Peer, w harness.Workload, oracle sdk.Oracle) error {
	few := w.Queries.Slice(0, min(100, w.Queries.Len()))
	var tasks []harness.Task
	for _, k := range ranks {
		tasks = append(tasks, harness.Task{K: min(k, w.Data.Len()), Queries: few.Len()})
	}
	theirs, err := p.Run(s, harness.Workload{Name: w.Name, Data: w.Data, Queries: few}, tasks)
	if err != nil {
		return err
	}
	for i, task := range tasks {
		ours, err := sdk.Kth(s.Ctx, oracle, sdk.KthRequest{Queries: few, K: sdk.Ranks(float64(task.K))})
		if err != nil {
			return err
		}
		// Across a face, SciPy's gap is only good to an ulp of the box, which is 1e-12 of a short distance.
		if err := harness.Agree(p.Name, theirs.Answers[i], ours.Value, 1e-11); err != nil {
			return err
		}
	}
	return nil
}
