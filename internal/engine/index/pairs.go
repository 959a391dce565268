package index

import (
	"context"
	"math"
	"math/big"
	"sync"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// PairCounts sums the weight within each of several radii over all the queries, and keeps no count for any one of them.
func (x *Index) PairCounts(ctx context.Context, req sdk.PairCountsRequest) ([]float64, error) {
	if err := req.Check(x.info); err != nil {
		return nil, err
	}
	shells := search.NewShells(x.tree.Metric(), req.Radii)
	totals := newRunTotals(len(req.Radii), x.info.Weighted || req.Weights != nil)
	symmetric := x.pairsAreSymmetric(req)
	err := x.eachRun(ctx, req.Queries, x.tree.Weights(), func(r *run) error {
		counter, sums := r.RadialCounter(shells), make([]float64, len(req.Radii))
		if symmetric {
			x.sumPairsOnce(r.own, req.Queries.Own.ExcludeSelf, counter, sums)
		} else {
			r.sumPairs(req.Weights, counter, sums)
		}
		totals.add(sums)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return totals.values(), nil
}

// sumPairs sets sums to the weight of the pairs of the run's queries. weights is by query, or nil.
func (r *run) sumPairs(weights []float64, counter *search.RadialCounter, sums []float64) {
	for i := range r.indices {
		query, weight := r.seek(i), 1.0
		if weights != nil {
			weight = weights[query]
		}
		counter.Add(weight)
	}
	counter.Drain(sums)
}

// pairsAreSymmetric reports whether the queries are all the set's points with their own weights, so that each pair counts alike both ways.
func (x *Index) pairsAreSymmetric(req sdk.PairCountsRequest) bool {
	if req.Queries.Own == nil || req.Queries.Len() != x.tree.Len() || x.tree.Shape() != metric.Points {
		return false
	}
	if req.Weights == nil {
		return !x.info.Weighted
	}
	ordinals := x.own.ordinals()
	for position := range int32(x.tree.Len()) {
		if req.Weights[x.own.ordinal(ordinals, position)] != x.tree.Weights().Of(position) {
			return false
		}
	}
	return true
}

// sumPairsOnce sets sums to some items' share of symmetric pairs. A pair is found from its earlier item alone, and counts twice.
func (x *Index) sumPairsOnce(positions []int32, excludeSelf bool, counter *search.RadialCounter, sums []float64) {
	var selves kernel.Sum
	for _, position := range positions {
		counter.AddLater(position)
		if weight := x.tree.Weights().Of(position); !excludeSelf {
			selves.Add(float64(weight * weight))
		}
	}
	counter.Drain(sums)
	for i, once := range sums {
		sums[i] = once + once + selves.Value()
	}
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
