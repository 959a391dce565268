package search

import (
	"fmt"
	"math"
	"testing"
)

func TestADescentAccountsForEveryItem(t *testing.T) {
	eachQuery(t, true, func(f *fixture) error {
		a, b := f.someDistance(), f.someDistance()
		inner, outer := min(a, b), max(a, b)
		lo, hi := f.query.metric.KeyLimit(inner).Next(), f.query.metric.KeyLimit(outer)
		d := &f.band.descent
		d.toLeaves(lo, hi)
		weighedBelow, weighedAtMost := d.weigh()
		d.toLeaves(lo, hi)
		d.collect(&f.band.found)
		below := d.below.Value()
		got := []float64{weighedBelow, weighedAtMost, below, below + f.band.found.fillPool()}
		for i, radius := range []float64{inner, outer, inner, outer} {
			if want := f.ranking.Count(radius); math.Abs(got[i]-want) > 1e-12*want {
				return fmt.Errorf("from %v to %v, sum %d is %v, want %v", inner, outer, i, got[i], want)
			}
		}
		return nil
	})
}
