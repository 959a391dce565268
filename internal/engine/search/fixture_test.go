package search

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// fixture is a searcher, and the scan that it is held against. Its data is Euclidean, so the two agree to the bit.
type fixture struct {
	*Searcher
	*rand.Rand
	tree *tree.Tree
	set  scan.Set
	// ranking is the scan's for the searcher's current query.
	ranking scan.Ranking
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 14)) }

func newFixture(t *testing.T, r *rand.Rand, data sdk.Dataset) *fixture {
	t.Helper()
	built, err := tree.Build(t.Context(), metric.Euclidean(data.Points.Dim), data.Items, tree.Borrowed)
	if err != nil {
		t.Fatal(err)
	}
	return &fixture{Searcher: New(built, built.Weights()), Rand: r, tree: built, set: scan.Set{Dataset: data}}
}

// ask sets the query of the searcher and of the scan.
func (f *fixture) ask(point []float64, excludedRow int64) {
	f.SetQuery(point, f.tree.Position(excludedRow))
	f.ranking = f.set.Rank(point, excludedRow)
}

// eachQuery runs check on queries of every shape of data. Half of them leave out a near row.
func eachQuery(t *testing.T, weighted bool, check func(f *fixture) error) {
	for i, shape := range synth.Shapes {
		for seed := range 4 {
			r := seeded(seed*len(synth.Shapes) + i)
			data := shape.Dataset(r, 40+r.IntN(2500), 1+r.IntN(4))
			if weighted {
				data.Weights = synth.Weights(r, data.Len())
			}
			if seed == 3 {
				data.Radii = synth.Radii(r, data)
			}
			f, queries := newFixture(t, r, data), synth.Queries(r, data, 6)
			for q := range queries.Len() {
				f.ask(queries.At(q), sdk.NoRow)
				if q%2 == 1 {
					f.ask(queries.At(q), f.ranking[r.IntN(5)].Row)
				}
				if err := check(f); err != nil {
					t.Errorf("%s, seed %d, query %d: %v", shape.Name, seed, q, err)
				}
			}
		}
	}
}

// someDistance returns the distance of a random item, so that an item lies on the edge.
func (f *fixture) someDistance() float64 { return f.ranking[f.IntN(len(f.ranking))].Distance }

// someRank returns a rank that the weights reach, or 0 if there is none.
func (f *fixture) someRank() float64 {
	return float64(f.query.weights.Without(f.query.excluded) * (1 + float64(f.IntN(99))) / 100)
}

// checkExact holds an exact answer, and its witness, against the scan.
func (f *fixture) checkExact(got Answer, k float64) error {
	want := f.ranking.Kth(k)
	i := slices.IndexFunc(f.ranking, func(e scan.Entry) bool { return e.Row == f.tree.Row(got.Witness) })
	if got.Distance != want || got.Lower != want || got.Upper != want || i < 0 || f.ranking[i].Distance != want || f.ranking[i].Weight == 0 {
		return fmt.Errorf("k = %v: got %+v, want %v", k, got, want)
	}
	return nil
}

// checkList holds a listing against the first k items within a radius.
func (f *fixture) checkList(got []Neighbor, k int, radius float64) error {
	want := f.ranking.Within(radius)
	want = want[:min(k, len(want))]
	same := func(n Neighbor, e scan.Entry) bool {
		return n.Distance == e.Distance && f.tree.Row(n.Position) == e.Row
	}
	if !slices.EqualFunc(got, want, same) {
		return fmt.Errorf("k = %d, radius %v: a list of %d differs from the scan's %d", k, radius, len(got), len(want))
	}
	return nil
}
