package search

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/engine/locality"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// draw sets a random point.
type draw func(r *rand.Rand, point []float64)

func inCube(r *rand.Rand, point []float64) {
	for axis := range point {
		point[axis] = float64(r.IntN(1<<20)) / (1 << 20)
	}
}

func atPlaces(places int) draw {
	return func(r *rand.Rand, point []float64) { inCube(seeded(r.IntN(places)), point) }
}

func halfInPile(r *rand.Rand, point []float64) { []draw{inCube, atPlaces(1)}[r.IntN(2)](r, point) }

func atHeight(height float64) draw {
	return func(r *rand.Rand, point []float64) {
		inCube(r, point)
		point[0] = height
	}
}

func farAround(r *rand.Rand, point []float64) {
	inCube(r, point)
	for axis, x := range point {
		point[axis] = float64(4096 * (x - 0.5))
	}
}

func (d draw) points(r *rand.Rand, n, dim int) sdk.Points {
	points := sdk.Points{Dim: dim, Coords: make([]float64, n*dim)}
	for i := range n {
		d(r, points.At(i))
	}
	return points
}

// cliff is an input that is hard for a plain search. Its coordinates have few digits, so that the scan agrees to the bit in any metric.
type cliff struct {
	name   string
	metric sdk.Metric
	// periodic makes the unit cube a periodic box.
	periodic bool
	// queries is nil where the rows are the queries, and each leaves itself out.
	rows, queries draw
	// weigh is nil where the rows have no weights.
	weigh func(r *rand.Rand, point []float64) float64
}

func cliffs() []cliff {
	chebyshev, manhattan := sdk.Metric{Name: sdk.Chebyshev}, sdk.Metric{Name: sdk.Manhattan}
	inHalf := func(_ *rand.Rand, point []float64) float64 { return math.Floor(2 * point[1]) }
	scattered := func(r *rand.Rand, _ []float64) float64 { return float64(r.IntN(4) / 3) }
	return []cliff{
		{name: "own rows at 5 places", rows: atPlaces(5)},
		{name: "own rows at 200 places", rows: atPlaces(200)},
		{name: "own rows, half in a pile", rows: halfInPile, metric: manhattan},
		{name: "between piles", rows: atPlaces(5), queries: inCube},
		{name: "around a pile", rows: halfInPile, queries: inCube},
		{name: "between piles in a box", rows: atPlaces(5), queries: inCube, periodic: true},
		{name: "half of a box weighs 0", rows: inCube, weigh: inHalf, periodic: true},
		{name: "weighted piles", rows: atPlaces(5), weigh: scattered},
		{name: "half of space weighs 0", rows: inCube, weigh: inHalf},
		{name: "most rows weigh 0", rows: inCube, weigh: scattered},
		{name: "far around", rows: inCube, queries: farAround},
		{name: "far around, Manhattan", rows: inCube, queries: farAround, metric: manhattan},
		{name: "far around, Chebyshev", rows: inCube, queries: farAround, metric: chebyshev},
		{name: "far to one side", rows: inCube, queries: atHeight(1000)},
		{name: "above a flat set", rows: atHeight(0), queries: inCube, metric: chebyshev},
		{name: "just above a flat set", rows: atHeight(0), queries: atHeight(0.125), metric: chebyshev},
		{name: "above a weighted flat set", rows: atHeight(0), queries: inCube, metric: chebyshev, weigh: scattered},
	}
}

// open returns a fixture of n rows, and so many queries in the order of a batch, with the row that each leaves out.
func (c cliff) open(t *testing.T, n, dim, count int) (f *fixture, queries sdk.Points, excluded []int64) {
	r := seeded(n + dim)
	data := sdk.Dataset{Items: sdk.Items{Points: c.rows.points(r, n, dim)}, Metric: c.metric}
	for i := 0; c.weigh != nil && i < n; i++ {
		data.Weights = append(data.Weights, c.weigh(r, data.Points.At(i)))
	}
	if c.periodic {
		data.Metric = sdk.Metric{Name: sdk.Euclidean}.WithBox(slices.Repeat([]float64{1}, dim))
	}
	m, err := metric.Of(data.Metric, dim)
	if err != nil {
		t.Fatal(err)
	}
	built, err := tree.Build(t.Context(), m, data.Items, tree.Borrowed)
	if err != nil {
		t.Fatal(err)
	}
	f = &fixture{Searcher: New(built, built.Fitted()), Rand: r, tree: built, set: scan.Set{Dataset: data}}
	queries = data.Points.Slice(0, count)
	if c.queries != nil {
		queries = c.queries.points(r, count, dim)
	}
	order := locality.Split(queries, count)[0]
	new(locality.Sorter).Sort(queries, order)
	excluded = slices.Repeat([]int64{sdk.NoRow}, count)
	for i := 0; c.queries == nil && i < count; i++ {
		excluded[i] = int64(order[i])
	}
	return f, sdk.Points{Dim: dim, Coords: locality.Gather(nil, queries, order)}, excluded
}

// checkWitness holds an exact answer against the scan, and requires the lowest row as its witness.
func (f *fixture) checkWitness(got Answer, k float64) error {
	i := slices.IndexFunc(f.ranking, func(e scan.Entry) bool { return e.Distance == got.Distance && e.Weight > 0 })
	if err := f.checkExact(got, k); err != nil || f.ranking[i].Row == f.tree.Row(got.Witness) {
		return err
	}
	return fmt.Errorf("k = %v: the witness is row %d, not %d", k, f.tree.Row(got.Witness), f.ranking[i].Row)
}

func TestCliffsAgreeWithTheScan(t *testing.T) {
	ranks := []int{1, 20, 33, 150}
	for i, c := range slices.Concat(cliffs(), cliffs()) {
		dim := 3
		if i >= len(cliffs()) {
			dim = []int{2, 6}[i%2]
		}
		t.Run(fmt.Sprintf("%s, %d-D", c.name, dim), func(t *testing.T) {
			f, queries, excluded := c.open(t, 1500, dim, 50)
			kth, rough, lists, cut := make([]History, len(ranks)), make([]History, len(ranks)), make([]History, len(ranks)), make([]History, len(ranks))
			var within History
			// Each point is asked three times, so that lists repeat while the row left out changes.
			for q := range 3 * queries.Len() {
				point, row := queries.At(q/3), excluded[q/3]
				if q%3 > 0 {
					row = []int64{sdk.NoRow, f.ranking[0].Row, f.ranking[f.IntN(40)].Row}[f.IntN(3)]
				}
				f.ask(point, row)
				const radius = 0.25
				var err error
				for j, k := range ranks {
					rank := float64(k)
					f.WeighBy(f.tree.Fitted())
					err = cmp.Or(err, f.checkWitness(f.Kth(rank, 0, &kth[j]), rank))
					if got, want := f.Kth(rank, 0.01, &rough[j]), f.ranking.Kth(rank); got.Lower > want || got.Upper < want || got.Upper > 1.01*got.Lower {
						err = fmt.Errorf("k = %d: got %+v, but the truth is %v", k, got, want)
					}
					f.WeighBy(f.tree.Counts())
					err = cmp.Or(err, f.checkList(f.Neighbors(k, math.Inf(1), &lists[j]), k, math.Inf(1)))
					err = cmp.Or(err, f.checkList(f.Neighbors(k, radius, &cut[j]), k, radius))
				}
				if err = cmp.Or(err, f.checkList(f.Within(radius, &within), math.MaxInt, radius)); err != nil {
					t.Fatalf("query %d: %v", q, err)
				}
			}
		})
	}
}

// meanWork returns how many subtrees a query opens, for a rank and for a listing.
func (c cliff) meanWork(t *testing.T, k int) (ranking, listing float64) {
	f, queries, excluded := c.open(t, 30_000, 3, 3000)
	measure := func(ask func(h *History)) float64 {
		var h History
		f.query.work = work{}
		for i := range queries.Len() {
			f.SetQuery(queries.At(i), f.tree.Position(excluded[i]))
			ask(&h)
		}
		return float64(f.query.work.nodes+f.query.work.leaves) / float64(queries.Len())
	}
	ranking = measure(func(h *History) { f.Kth(float64(k), 0, h) })
	f.WeighBy(f.tree.Counts())
	return ranking, measure(func(h *History) { f.Neighbors(k, math.Inf(1), h) })
}

func TestCliffsOpenLittleMoreThanEvenRows(t *testing.T) {
	for _, k := range []int{20, 100} {
		evenRanking, evenListing := cliff{rows: inCube}.meanWork(t, k)
		for _, c := range cliffs() {
			ranking, listing := c.meanWork(t, k)
			t.Logf("%s, k = %d: %.1f and %.1f times the work", c.name, k, ranking/evenRanking, listing/evenListing)
			if ranking > 4*evenRanking || listing > 4*evenListing {
				t.Errorf("%s, k = %d: %v and %v subtrees a query, against %v and %v", c.name, k, ranking, listing, evenRanking, evenListing)
			}
		}
	}
}

func TestDistantQueriesShareACopyOfTheirSlice(t *testing.T) {
	uneven := func(r *rand.Rand, _ []float64) float64 { return float64(r.IntN(3)) }
	for _, name := range []sdk.MetricName{sdk.Euclidean, sdk.Chebyshev} {
		for _, weigh := range []func(*rand.Rand, []float64) float64{nil, uneven} {
			const k = 60
			f, _, _ := cliff{rows: inCube, metric: sdk.Metric{Name: name}, weigh: weigh}.open(t, 6000, 3, 1)
			var ranking, listing History
			point, copied := []float64{1000, 0.5, 0.5}, 0
			for q := range 100 {
				// Most steps are short, and some leave the slice behind.
				point[f.IntN(3)] += float64(f.IntN(65)-32) / []float64{64, 1024, 1024, 1024}[f.IntN(4)]
				f.ask(point, sdk.NoRow)
				if q%2 == 1 {
					f.ask(point, f.ranking[f.IntN(2*k)].Row)
				}
				f.WeighBy(f.tree.Fitted())
				err := f.checkWitness(f.Kth(k, 0, &ranking), k)
				f.WeighBy(f.tree.Counts())
				if err = cmp.Or(err, f.checkList(f.Neighbors(k, math.Inf(1), &listing), k, math.Inf(1))); err != nil {
					t.Fatalf("%s, query %d: %v", name, q, err)
				}
				if f.lister.slice != nil {
					copied++
				}
			}
			if copied < 50 {
				t.Errorf("%s: only %d queries read a copy", name, copied)
			}
		}
	}
}

func TestNoItemOutsideASliceIsUnderItsBound(t *testing.T) {
	for _, name := range []sdk.MetricName{sdk.Euclidean, sdk.Manhattan, sdk.Chebyshev} {
		f, centres, _ := cliff{rows: inCube, queries: farAround, metric: sdk.Metric{Name: name}}.open(t, 300, 3, 200)
		q := &f.query
		for i := range centres.Len() {
			point := centres.At(i)
			for axis := range point {
				point[axis] *= []float64{1, 1e-3, 1e-3, 1e9}[f.IntN(4)]
			}
			f.SetQuery(point, tree.None)
			c := sliceCopy{centre: slices.Clone(point), limit: q.key(f.Int32N(300))}
			outside := slices.DeleteFunc(slices.Clone(f.tree.ByRow()), func(position int32) bool { return q.key(position) <= c.limit })
			point[f.IntN(3)] += float64(f.IntN(201)-100) / []float64{1, 300, 1e7}[f.IntN(3)]
			f.SetQuery(point, tree.None)
			for _, position := range outside {
				if key, least := q.key(position), c.leastKeyOutside(q); key < least {
					t.Fatalf("%s, centre %d: the key %v is under the bound %v", name, i, key, least)
				}
			}
		}
	}
}

func TestBothWaysFindTheLowestRows(t *testing.T) {
	eachQuery(t, true, func(f *fixture) error {
		n, radius := 1+f.IntN(50), f.someDistance()
		var want []int32
		for _, position := range f.tree.ByRow() {
			if f.query.canWitness(position) && f.query.key(position) <= f.query.keyLimit(radius) && len(want) < n {
				want = append(want, position)
			}
		}
		for _, likelyEnd := range []int64{0, f.crowd.scannedPerFound()*int64(n) + 1, tree.NoRow} {
			if got := f.crowd.lowestRows(n, 0, f.query.keyLimit(radius), likelyEnd); !slices.Equal(got, want) {
				return fmt.Errorf("ending by row %d: got %v, want %v", likelyEnd, got, want)
			}
		}
		return nil
	})
}
