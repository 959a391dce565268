package index

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// Sums sums over each query's neighbourhood. Large ones add whole subtrees unopened, unless an inverse power weighs each item.
func (x *Index) Sums(ctx context.Context, req sdk.SumsRequest) (sdk.SumsResult, error) {
	if err := req.Check(x.info); err != nil {
		return sdk.SumsResult{}, err
	}
	if req.K != nil {
		if err := x.checkNeighbors(sdk.NeighborsRequest{Queries: req.Queries, K: req.K}); err != nil {
			return sdk.SumsResult{}, err
		}
	}
	if req.Radius == nil {
		req.Radius = sdk.Values{math.Inf(1)}
	}
	batch := sumsBatch{SumsRequest: req, tree: x.tree, res: req.NewResult(x.info.Dim)}
	for _, column := range req.Columns {
		batch.columns = append(batch.columns, x.tree.Column(column, req.Spread))
	}
	l := listing{Index: x, queries: x.asOwnRows(ctx, req.Queries), k: req.K, radius: req.Radius}
	allFew := req.K != nil && !slices.ContainsFunc(req.K, func(k float64) bool { return k > maxListedRank })
	// Large neighbourhoods are not searched for in groups, but that order of own rows makes each a better guess at the next.
	ordered := req.K != nil && !allFew && !batch.weighsByDistance() && l.queries.Own != nil && x.prefersGroups(x.tree.Counts(), sdk.Values{1})
	err := x.eachRunOf(ctx, l.queries, x.tree.Counts(), ordered || l.grouped(), func(r *run) error {
		s := summer{sumsBatch: &batch, run: r}
		if req.Moments {
			s.scatter = newScatterer(x.tree)
		}
		switch {
		case req.K != nil && batch.weighsByDistance():
			l.answer(r, 0, s.sumList)
		case allFew:
			s.sumFew()
		default:
			s.sumEach()
		}
		return nil
	})
	if err != nil {
		return sdk.SumsResult{}, err
	}
	return batch.res, nil
}

// sumsBatch is a request for sums, with a radius, and what all its runs share.
type sumsBatch struct {
	sdk.SumsRequest
	tree    *tree.Tree
	columns []*tree.Column
	res     sdk.SumsResult
}

func (b *sumsBatch) weighsByDistance() bool { return b.InversePower > 0 && len(b.columns) > 0 }

// summer answers one run of a batch. The order of its additions is that of a listing or of [search.Parts],
// and which of those a query takes depends on its k alone. So no sum depends on the other queries, or on the kernel.
type summer struct {
	*sumsBatch
	run     *run
	scatter *scatterer

	listed          search.Parts
	values, weights []float64
}

// sumFew answers a run whose every k is small, in groups where those apply.
func (s *summer) sumFew() {
	var history search.History
	r := s.run
	r.each(s.K.At, s.Radius[0],
		func(i, query int) { s.sumList(i, query, r.Neighbors(int(s.K.At(query)), s.Radius.At(query), &history)) },
		func(i int, result search.Found) {
			query := r.query(i)
			s.listed.Positions = result.AppendPositions(s.listed.Positions[:0], s.Radius.At(query))
			s.listed.Count = len(s.listed.Positions)
			s.sumParts(i, query, &s.listed)
		})
}

// sumEach searches for the run's queries one at a time.
func (s *summer) sumEach() {
	var listed, divided search.History
	r := s.run
	for i := range r.indices {
		query := r.seek(i)
		switch radius := s.Radius.At(query); {
		case s.repeats(i):
			s.copyResult(query, r.query(i-1))
		case s.K == nil && s.weighsByDistance():
			s.sumList(i, query, r.Within(radius, &listed))
		case s.K == nil:
			s.sumParts(i, query, r.PartsWithin(radius))
		case s.K.At(query) <= maxListedRank:
			s.sumList(i, query, r.Neighbors(int(s.K.At(query)), radius, &listed))
		default:
			s.sumParts(i, query, r.NearestParts(int(s.K.At(query)), radius, &divided))
		}
	}
}

// repeats reports whether the run's i-th query asks what the one before did.
func (s *summer) repeats(i int) bool {
	r := s.run
	if i == 0 || r.excluded[i] != r.excluded[i-1] || !slices.Equal(r.points.At(i), r.points.At(i-1)) {
		return false
	}
	query, last := r.query(i), r.query(i-1)
	return s.Radius.At(query) == s.Radius.At(last) && (s.K == nil || s.K.At(query) == s.K.At(last))
}

func (s *summer) copyResult(to, from int) {
	s.res.Count[to], s.res.Weight[to] = s.res.Count[from], s.res.Weight[from]
	if s.Moments {
		copy(s.res.Mean.At(to), s.res.Mean.At(from))
		copy(s.scatterOf(to), s.scatterOf(from))
	}
	for c := range s.res.Columns {
		column := &s.res.Columns[c]
		for _, sums := range [...][]float64{column.Weight, column.Sum, column.Squares, column.Min, column.Max, column.Nearest} {
			if sums != nil {
				sums[to] = sums[from]
			}
		}
	}
}

func (s *summer) scatterOf(query int) []float64 {
	size := tree.ScatterSize(s.res.Mean.Dim)
	return s.res.Scatter[query*size:][:size]
}

// sumList answers the run's i-th query, which has some index in the batch, from its listing.
func (s *summer) sumList(i, query int, list []search.Neighbor) {
	positions := search.AppendPositions(s.listed.Positions[:0], list)
	s.listed.Positions, s.listed.Count = positions, len(list)
	if !s.weighsByDistance() {
		s.sumParts(i, query, &s.listed)
		return
	}
	s.sumItems(i, query, &s.listed)
	s.makeRoom(len(list))
	for c, column := range s.columns {
		column.Values(s.values, positions)
		n, nearest := s.weighByDistance(list)
		if n > 0 {
			sums := tree.SumValues(s.values[:n], s.weights[:n], s.Spread)
			s.setColumn(c, query, &sums)
			s.res.Columns[c].Nearest[query] = nearest
		}
	}
}

// weighByDistance keeps those of a list's values that count under the inverse power, and sets their weights.
// It returns their number, and the distance of the first.
func (s *summer) weighByDistance(list []search.Neighbor) (n int, nearest float64) {
	values, weights, own, power := s.values[:len(list)], s.weights[:len(list)], s.tree.Weights(), s.InversePower
	for j := range list {
		weight, distance := own.Of(list[j].Position), list[j].Distance
		switch {
		case weight == 0 || math.IsNaN(values[j]):
			continue
		case n == 0 || distance == nearest:
			nearest = distance
		case nearest == 0:
			return n, 0
		case power == 2:
			ratio := nearest / distance
			weight *= ratio * ratio
		default:
			weight *= stablemath.Pow(nearest/distance, power)
		}
		values[n], weights[n] = values[j], weight
		n++
	}
	return n, nearest
}

// sumParts is sumList for the parts of a neighbourhood, which are not weighed by distance.
func (s *summer) sumParts(i, query int, parts *search.Parts) {
	s.sumItems(i, query, parts)
	for c, column := range s.columns {
		s.makeRoom(len(parts.Positions))
		sums := column.SumItems(parts.Positions, s.values, s.weights)
		column.AddSubtrees(&sums, parts.Subtrees)
		s.setColumn(c, query, &sums)
	}
}

// sumItems sets all of a query's result but its columns.
func (s *summer) sumItems(i, query int, parts *search.Parts) {
	weight := float64(parts.Count)
	if weights := s.tree.Weights(); weights.Weighted() {
		weight = 0
		for _, position := range parts.Positions {
			weight += weights.Of(position)
		}
		for _, subtree := range parts.Subtrees {
			weight += weights.OfSubtree(subtree)
		}
	}
	s.res.Count[query], s.res.Weight[query] = int64(parts.Count), weight
	if s.Moments && weight > 0 {
		s.scatter.sum(s.run.points.At(i), parts, s.res.Mean.At(query), s.scatterOf(query))
	}
}

func (s *summer) setColumn(c, query int, sums *tree.ValueSums) {
	column := &s.res.Columns[c]
	column.Weight[query], column.Sum[query] = sums.Weight, sums.Sum
	if s.Spread {
		column.Squares[query], column.Min[query], column.Max[query] = sums.Squares, sums.Min, sums.Max
	}
}

// makeRoom makes the scratch space hold at least n values.
func (s *summer) makeRoom(n int) {
	if len(s.values) < n {
		s.values, s.weights = make([]float64, 2*n), make([]float64, 2*n)
	}
}
