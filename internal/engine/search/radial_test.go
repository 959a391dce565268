package search

import (
	"fmt"
	"math"
	"testing"
)

func TestRadialCountsMatchTheScan(t *testing.T) {
	for _, weighted := range []bool{false, true} {
		eachQuery(t, weighted, func(f *fixture) error {
			radii := []float64{f.someDistance(), 0, math.MaxFloat64, 0}[:1+f.IntN(4)]
			for range []int{f.IntN(12), 200}[f.IntN(2)] {
				radii = append(radii, f.someDistance())
			}
			got := make([]float64, len(radii))
			counter := f.RadialCounter(NewShells(f.tree.Metric(), radii))
			counter.Add(1)
			counter.Drain(got)
			for i, radius := range radii {
				if want := f.ranking.Count(radius); !(math.Abs(got[i]-want) <= 1e-12*want) {
					return fmt.Errorf("radius %v of %v: got %v, want %v", radius, radii, got[i], want)
				}
			}
			return nil
		})
	}
}

func TestSeveralRadiiShareTheirWork(t *testing.T) {
	f := uniformPlane(t)
	// The last two are far apart, and what lies between them must not be opened.
	radii := []float64{0.002, 0.004, 0.006, 0.008, 0.01, 0.012, 0.014, 0.016, 0.018, 0.1}
	counter := f.RadialCounter(NewShells(f.tree.Metric(), radii))
	nodes, leaves := f.walk(0.001, func() { counter.Add(1) })
	aloneNodes, aloneLeaves := f.walk(0.001, func() {
		for _, radius := range radii {
			f.Count(radius, 0)
		}
	})
	if nodes > 0.5*aloneNodes || leaves > 0.9*aloneLeaves {
		t.Errorf("together %v nodes and %v leaves, alone %v and %v", nodes, leaves, aloneNodes, aloneLeaves)
	}
}

func TestMoreRadiiOpenNoMoreLeaves(t *testing.T) {
	f := uniformPlane(t)
	leavesAt := func(n int) float64 {
		radii := make([]float64, n)
		for i := range radii {
			radii[i] = 0.05 * float64(i+1) / float64(n)
		}
		counter := f.RadialCounter(NewShells(f.tree.Metric(), radii))
		_, leaves := f.walk(0.001, func() { counter.Add(1) })
		return leaves
	}
	if few, many := leavesAt(20), leavesAt(1000); many > 1.5*few {
		t.Errorf("%v leaves at 1,000 radii, and %v at 20", many, few)
	}
}
