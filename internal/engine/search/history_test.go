package search

import (
	"testing"

	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// The path creeps, stands still and jumps, and changes its rank and the row that it leaves out.
func TestAHistoryNeverCostsCorrectness(t *testing.T) {
	for i, shape := range synth.Shapes {
		for _, eps := range []float64{0, 0.2} {
			r := seeded(i)
			data := shape.Dataset(r, 1500, 2+i%2)
			f, path := newFixture(t, r, data), synth.Queries(r, data, 60)
			var h History
			for q := range path.Len() {
				k := []float64{5, 400}[q/15%2]
				f.ask(path.At(q), sdk.NoRow)
				f.ask(path.At(q), f.ranking[[]int{0, 1, int(k)}[r.IntN(3)]].Row)
				got, truth := f.Kth(k, eps, &h), f.ranking.Kth(k)
				if got.Lower > truth || got.Upper < truth || got.Upper > (1+eps)*got.Lower {
					t.Errorf("%s, query %d, eps = %v: got %+v, but the truth is %v", shape.Name, q, eps, got, truth)
				}
			}
		}
	}
}
