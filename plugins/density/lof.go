package density

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/locality"
	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

const (
	// defaultLOFRows is the number of average rows that k defaults to.
	defaultLOFRows = 20
	// reachabilityFloor is added to each mean reachability distance, as scikit-learn adds it, so that factors among duplicates are finite.
	reachabilityFloor = 1e-10
)

// lofModel holds what the local outlier factor of any point needs to know of a set.
type lofModel struct {
	data sdk.Dataset
	// tree holds the rows that weigh anything, as no others are ever neighbours.
	tree *tree.Tree
	k    float64
	// kth and reachability hold, by position, each item's k-th distance and its mean reachability distance.
	kth, reachability []float64
}

// lofCache keeps the last model, as a job's windows of queries arrive in separate calls and each needs the whole of it.
type lofCache struct{ last atomic.Pointer[lofModel] }

// estimate returns exact local outlier factors.
func (c *lofCache) estimate(ctx context.Context, source sdk.Oracle, queries sdk.Queries, opts Options) (sdk.Bounds, error) {
	in := source.Info()
	in.Capabilities = sdk.CapabilitiesOf(source)
	if err := opts.check(); err != nil {
		return sdk.Bounds{}, err
	}
	if err := checkLOF(in.Kind, in.Capabilities); err != nil {
		return sdk.Bounds{}, err
	}
	if err := (sdk.NearestRequest{Queries: queries, Eps: in.MinEps}).Check(in); err != nil {
		return sdk.Bounds{}, err
	}
	if !in.Capabilities.Has(sdk.CanOwnRows) && queries.Exclude == nil {
		sdk.Notef(ctx, "lof takes the queries for new points: if they are the rows of %s, give %s", in.Kind, setting.ExcludeSelf)
	}
	model, err := c.model(ctx, source, opts.K)
	if err != nil {
		return sdk.Bounds{}, err
	}
	factors, err := model.factors(ctx, queries)
	if err != nil {
		return sdk.Bounds{}, err
	}
	if queries.Own != nil && queries.Own.To == model.data.Len() {
		c.last.Store(nil) // That was the last window.
	}
	if opts.Log {
		for i, factor := range factors {
			factors[i] = stablemath.Log(factor)
		}
	}
	return sdk.Bounds{Value: factors, Lower: factors, Upper: factors}, nil
}

func checkLOF(kind string, offers sdk.Capability) error {
	if !offers.Has(sdk.CanItems) {
		return sdk.Errorf(sdk.ErrUnsupported, "the measure lof needs the rows themselves, but %s offers only %v: use an index", kind, offers)
	}
	return nil
}

// model returns the model of an oracle's set at rank k, or at the default if that is 0.
func (c *lofCache) model(ctx context.Context, source sdk.Oracle, k float64) (*lofModel, error) {
	data, m, err := readPoints(ctx, source, "the measure lof")
	if err != nil {
		return nil, err
	}
	if k, err = lofRank(data, k); err != nil {
		return nil, err
	}
	if last := c.last.Load(); last != nil && last.k == k && sameSet(last.data, data) {
		return last, nil
	}
	model, err := newLOFModel(ctx, data, m, k)
	c.last.Store(model)
	if err == nil {
		model.warnOfDuplicates(ctx)
	}
	return model, err
}

// warnOfDuplicates tells of rows whose k nearest others all coincide with them. Only reachabilityFloor bounds their density.
func (m *lofModel) warnOfDuplicates(ctx context.Context) {
	duplicates := 0
	for _, distance := range m.kth {
		if distance == 0 {
			duplicates++
		}
	}
	if duplicates > 0 {
		sdk.Notef(ctx, "warning: k = %v does not reach past the duplicates of %d of the rows, so the rows beside those get huge factors "+
			"and outscore true outliers; raise k, or remove the duplicates", m.k, duplicates)
	}
}

func sameSet(a, b sdk.Dataset) bool {
	return a.Metric == b.Metric && slices.Equal(a.Rows, b.Rows) && slices.Equal(a.Points.Coords, b.Points.Coords) && slices.Equal(a.Weights, b.Weights)
}

// lofRank fills in the default k, and refuses one that the others of some row do not reach.
func lofRank(data sdk.Dataset, k float64) (float64, error) {
	n := float64(data.Len())
	total, others := n, n-1
	if data.Weights != nil {
		heaviest := slices.Index(data.Weights, slices.Max(data.Weights))
		var sum kernel.Sum
		for i, weight := range data.Weights {
			if i == heaviest {
				weight = lessItself(weight)
			}
			sum.Add(weight)
		}
		others = sum.Value()
		total = others + min(data.Weights[heaviest], 1)
	}
	if others == 0 {
		return 0, sdk.Errorf(sdk.ErrRank, "lof compares a row with others, but one row has no others that weigh anything")
	}
	if k == 0 {
		k = min(defaultLOFRows*(total/n), others)
	}
	if !(k > 0 && sdk.Threshold(k) <= others) {
		return 0, sdk.Errorf(sdk.ErrRank, "k = %v is out of range: lof leaves a row out of its own neighbours, so it must be positive and at most %v", k, others)
	}
	return k, nil
}

// lessItself returns what a row weighs among its own neighbours. One of weight w stands for w copies, of which one is left out.
func lessItself(weight float64) float64 { return max(weight-1, 0) }

// withoutWeightless returns the points that weigh anything. The items must have their rows.
func withoutWeightless(items sdk.Items) sdk.Items {
	if !slices.Contains(items.Weights, 0) {
		return items
	}
	kept := sdk.Items{Points: sdk.Points{Dim: items.Points.Dim}}
	for i, weight := range items.Weights {
		if weight > 0 {
			kept.Points.Coords = append(kept.Points.Coords, items.Points.At(i)...)
			kept.Rows, kept.Weights = append(kept.Rows, items.Rows[i]), append(kept.Weights, weight)
		}
	}
	return kept
}

func newLOFModel(ctx context.Context, data sdk.Dataset, m *metric.Metric, k float64) (*lofModel, error) {
	t, err := tree.Build(ctx, m, withoutWeightless(data.Items), tree.Borrowed)
	if err != nil {
		return nil, err
	}
	model := &lofModel{data: data, tree: t, k: k, kth: make([]float64, t.Len()), reachability: make([]float64, t.Len())}
	// Listing the neighbours again in each pass keeps memory independent of k.
	err = model.eachItem(ctx, "finding k-th distances", nil, func(position int32, h *neighborhood) {
		model.kth[position] = h.list[len(h.list)-1].Distance
	})
	if err != nil {
		return nil, err
	}
	err = model.eachItem(ctx, "finding local densities", nil, func(position int32, h *neighborhood) {
		model.reachability[position] = h.meanReachability()
	})
	if err != nil {
		return nil, err
	}
	return model, nil
}

// eachItem visits, on all cores, the neighbourhood of each item whose row is wanted, or of every item if wanted is nil.
func (m *lofModel) eachItem(ctx context.Context, stage string, wanted func(row int64) bool, visit func(position int32, h *neighborhood)) error {
	return inSpans(ctx, stage, m.tree.Len(), func(from, to int32) {
		h, history := m.newNeighborhood(), new(search.History)
		var point []float64
		for position := from; position < to; position++ {
			if wanted == nil || wanted(m.tree.Row(position)) {
				point = m.tree.AppendPoint(point[:0], position)
				h.find(point, position, history)
				visit(position, h)
			}
		}
	})
}

// factorsStage names the last pass, for its progress.
const factorsStage = "finding outlier factors"

// factors returns the factor of each query. The set's own rows are always left out of their neighbours.
func (m *lofModel) factors(ctx context.Context, queries sdk.Queries) ([]float64, error) {
	own := queries.Own
	switch {
	case queries.Len() == 0:
		return []float64{}, nil
	case own == nil:
		return m.factorsOfPoints(ctx, queries)
	case m.tree.Len() < m.data.Len():
		// Some of the rows are not in the tree.
		return m.factorsOfPoints(ctx, sdk.Queries{Points: m.data.Points.Slice(own.From, own.To), Exclude: m.data.Rows[own.From:own.To]})
	}
	return m.factorsOfRows(ctx, m.data.Rows[own.From:own.To])
}

// factorsOfRows returns the factors of some consecutive rows of the tree.
func (m *lofModel) factorsOfRows(ctx context.Context, rows []int64) ([]float64, error) {
	factors := make([]float64, len(rows))
	first, last := rows[0], rows[len(rows)-1]
	wanted := func(row int64) bool { return first <= row && row <= last }
	return factors, m.eachItem(ctx, factorsStage, wanted, func(position int32, h *neighborhood) {
		row := m.tree.Row(position)
		query := int(row - first)
		if query >= len(rows) || rows[query] != row { // Rows were skipped.
			query, _ = slices.BinarySearch(rows, row)
		}
		factors[query] = h.factor()
	})
}

// factorsOfPoints returns the factors of any points. It takes them in the order of space, so that each search helps the next.
func (m *lofModel) factorsOfPoints(ctx context.Context, queries sdk.Queries) ([]float64, error) {
	factors := make([]float64, queries.Len())
	order := slices.Concat(locality.Split(queries.Points, searchSpan)...)
	return factors, inSpans(ctx, factorsStage, len(order), func(from, to int32) {
		h, history := m.newNeighborhood(), new(search.History)
		new(locality.Sorter).Sort(queries.Points, order[from:to])
		for _, i := range order[from:to] {
			h.find(queries.Points.At(int(i)), m.tree.Position(queries.Excluded(int(i))), history)
			factors[i] = h.factor()
		}
	})
}

// neighborhood holds the nearest items of one point, as far as they make up the weight k.
type neighborhood struct {
	*lofModel
	searcher *search.Searcher
	// expected is the number of items that are listed at first.
	expected int
	// shares holds the part of k that each item of list makes up.
	list   []search.Neighbor
	shares []float64
}

func (m *lofModel) newNeighborhood() *neighborhood {
	n := float64(m.tree.Len())
	rows := m.k
	if weights := m.tree.Weights(); weights.Weighted() {
		const margin = 1.5 // It spares most points a second listing.
		rows = margin * n * (m.k / weights.Total())
	}
	return &neighborhood{lofModel: m, searcher: search.New(m.tree, m.tree.Counts()), expected: int(min(math.Ceil(rows)+1, n))}
}

// find lists the neighbours of a point, which is the item at position self unless that is tree.None.
func (h *neighborhood) find(point []float64, self int32, history *search.History) {
	h.searcher.SetQuery(point, tree.None)
	for count := h.expected; ; count = min(2*count, h.tree.Len()) {
		if h.take(h.searcher.Neighbors(count, math.Inf(1), history), self) || count == h.tree.Len() {
			return
		}
		history = nil // It predicts the expected count.
	}
}

// take keeps the first of some items, and reports whether they weigh k.
func (h *neighborhood) take(nearest []search.Neighbor, self int32) bool {
	h.list, h.shares = h.list[:0], h.shares[:0]
	weights, need := h.tree.Weights(), sdk.Threshold(h.k)
	var taken kernel.Sum
	for _, item := range nearest {
		weight := weights.Of(item.Position)
		if item.Position == self {
			weight = lessItself(weight)
		}
		if weight == 0 {
			continue
		}
		h.list, h.shares = append(h.list, item), append(h.shares, min(weight, h.k-taken.Value())/h.k)
		taken.Add(weight)
		if taken.Value() >= need {
			return true
		}
	}
	return false
}

// meanReachability is the inverse of the point's local density: the mean distance to its
// neighbours, where none counts as nearer than its own k-th distance.
func (h *neighborhood) meanReachability() float64 {
	mean := 0.0
	for i, item := range h.list {
		mean += float64(h.shares[i] * max(item.Distance, h.kth[item.Position]))
	}
	return mean + reachabilityFloor
}

// factor returns the mean local density of the point's neighbours, over its own.
func (h *neighborhood) factor() float64 {
	density := 0.0
	for i, item := range h.list {
		density += h.shares[i] / h.reachability[item.Position]
	}
	return density * h.meanReachability()
}
