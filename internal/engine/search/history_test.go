package search

import (
	"testing"

	"github.com/geohost/geohost/internal/engine/tree"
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

// On a lattice, neighbouring keys report one distance, and every way to search must choose alike among them.
func TestTheWitnessDoesNotDependOnTheHistory(t *testing.T) {
	for _, dim := range []int{2, 3, 5} {
		data := synth.Grid.Dataset(seeded(1), 3000, dim)
		f := newFixture(t, nil, data)
		for _, k := range []float64{2, 3, 9, 30} {
			var h History
			g := newGoal(&f.query, k)
			for row := range data.Len() / 3 {
				f.SetQuery(data.Points.At(row), tree.None)
				unguided := f.band.searchUnguided(&g, 0)
				if warm, cold := f.Kth(k, 0, &h), f.Kth(k, 0, new(History)); warm != cold || warm.Witness != unguided.witness {
					t.Fatalf("%d-D, k = %v, row %d: %+v when warm, %+v when cold, and %d unguided", dim, k, row, warm, cold, unguided.witness)
				}
			}
		}
	}
}
