package search

import (
	"fmt"
	"math"
	"testing"

	"github.com/geohost/geohost/internal/metric"
)

func TestAnyBandLeadsToTheAnswer(t *testing.T) {
	outcomes := map[outcome]int{}
	eachQuery(t, true, func(f *fixture) error {
		k := f.someRank()
		if k == 0 {
			return nil
		}
		var h History
		h.setRank(&f.query, k, 0)
		h.goal.smallRank = false
		a, b, truth := f.someDistance(), f.someDistance(), f.ranking.Kth(k)
		lo, hi := min(a, b), max(a, b)
		answer, result := f.band.try(&h, metric.Length(lo), metric.Length(hi), 0)
		outcomes[result]++
		if result == answerIsLower && truth >= lo || result == answerIsHigher && truth <= hi {
			return fmt.Errorf("the band from %v to %v gave outcome %d, but the answer is %v", lo, hi, result, truth)
		}
		if result != hit {
			answer = f.band.retry(&h, 0, result, 0, metric.Length(math.Inf(1)))
		}
		return f.checkExact(answer.distances(f.query.metric), k)
	})
	if len(outcomes) != 3 {
		t.Errorf("not every outcome was tried: %v", outcomes)
	}
}

func TestNarrowingNeedsNoGuess(t *testing.T) {
	eachQuery(t, true, func(f *fixture) error {
		k := f.someRank()
		if k == 0 {
			return nil
		}
		const eps = 0.5
		g := newGoal(&f.query, k)
		rough := f.band.searchUnguided(&g, eps)
		if got, truth := rough.distances(f.query.metric), f.ranking.Kth(k); got.Lower > truth || got.Upper < truth || got.Upper > (1+eps)*got.Lower {
			return fmt.Errorf("k = %v: got %+v, but the truth is %v", k, got, truth)
		}
		exact := f.band.searchUnguided(&g, 0)
		return f.checkExact(exact.distances(f.query.metric), k)
	})
}
