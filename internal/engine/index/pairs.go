package index

import (
	"context"
	"math"
	"math/big"
	"sync"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/sdk"
)

// PairCounts sums the weight within each of several radii over all the queries, and keeps no count for any one of them.
func (x *Index) PairCounts(ctx context.Context, req sdk.PairCountsRequest) ([]float64, error) {
	if err := req.Check(x.info); err != nil {
		return nil, err
	}
	shells := search.NewShells(x.tree.Metric(), req.Radii)
	totals := newRunTotals(len(req.Radii), x.info.Weighted || req.Weights != nil)
	err := x.eachRun(ctx, req.Queries, x.tree.Weights(), func(r *run) error {
		counter := r.RadialCounter(shells)
		for i := range r.indices {
			query, weight := r.seek(i), 1.0
			if req.Weights != nil {
				weight = req.Weights[query]
			}
			counter.Add(weight)
		}
		sums := make([]float64, len(req.Radii))
		counter.Drain(sums)
		totals.add(sums)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return totals.values(), nil
}

// exactBits holds any sum of under 2^64 floats without rounding, as their bits lie from 2^-1074 to 2^1023.
const exactBits = 1074 + 1024 + 64

// runTotals adds up the runs' sums without rounding, so that the order in which runs end changes nothing. It is safe for concurrent use.
type runTotals struct {
	mu sync.Mutex
	// Numbers of pairs add up in counts, and weights in exact. The other is nil.
	counts []int64
	exact  []big.Float
}

func newRunTotals(n int, weighted bool) *runTotals {
	if !weighted {
		return &runTotals{counts: make([]int64, n)}
	}
	t := &runTotals{exact: make([]big.Float, n)}
	for i := range t.exact {
		t.exact[i].SetPrec(exactBits)
	}
	return t
}

func (t *runTotals) add(sums []float64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range t.counts {
		t.counts[i] += int64(sums[i])
	}
	var term big.Float
	for i := range t.exact {
		sum := sums[i]
		if math.IsNaN(sum) {
			sum = math.Inf(1) // A compensated sum that overflows gives NaN.
		}
		t.exact[i].Add(&t.exact[i], term.SetFloat64(sum))
	}
}

func (t *runTotals) values() []float64 {
	values := make([]float64, len(t.counts)+len(t.exact))
	for i, count := range t.counts {
		values[i] = float64(count)
	}
	for i := range t.exact {
		values[i], _ = t.exact[i].Float64()
	}
	return values
}
