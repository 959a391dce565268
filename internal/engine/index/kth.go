package index

import (
	"cmp"
	"context"
	"math"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// Kth bounds the k-th distances of a batch, without listing k items.
func (x *Index) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	if err := req.Check(x.info); err != nil {
		return sdk.KthResult{}, err
	}
	n, weights := req.Queries.Len()*len(req.K), x.tree.Fitted()
	table := kthTable{Bounds: newBounds(n, req.Eps), rows: bulk.Make[int64](n), ranks: len(req.K), exact: req.Eps == 0}
	if req.Geometry {
		table.positions = make([]int32, n)
	}
	if req.Eps == 0 { // Approximate answers depend on where runs begin.
		req.Queries = x.asOwnRows(ctx, req.Queries)
	}
	grouped := req.Eps == 0 && x.prefersGroups(weights, req.K...)
	err := x.eachRunOf(ctx, req.Queries, weights, grouped, func(r *run) error {
		for column, k := range req.K {
			if err := x.checkRanks(r, weights, k); err != nil {
				return err
			}
			r.answerKth(k, req.Eps, weights.Weighted())
			table.fill(x.tree, r, column)
		}
		return nil
	})
	if err != nil {
		return sdk.KthResult{}, err
	}
	res := sdk.KthResult{Bounds: table.Bounds, Witnesses: sdk.Items{Rows: table.rows}}
	if req.Geometry {
		x.describe(&res.Witnesses, table.positions, true)
	}
	return res, nil
}

// answerKth sets the run's answers.
func (r *run) answerKth(k sdk.Values, eps float64, weighted bool) {
	var history search.History
	r.answers = resize(r.answers, len(r.indices))
	r.each(k.At, math.Inf(1),
		func(i, query int) {
			if list, found := r.self(i, k.At(query)); found && !weighted {
				r.answers[i] = search.Answer{Witness: list[0].Position}
			} else {
				r.answers[i] = r.Kth(k.At(query), eps, &history)
			}
		},
		func(i int, result search.Found) { r.answers[i] = result.Kth() })
}

// kthTable holds a batch's answers, with so many ranks for each query.
type kthTable struct {
	sdk.Bounds
	// rows and positions are the witnesses'. positions is nil unless their geometry is wanted.
	rows      []int64
	positions []int32
	ranks     int
	exact     bool
}

// fill takes a run's answers for one rank. Each array has a tight loop of its own, so that its cache misses overlap.
func (t *kthTable) fill(items *tree.Tree, r *run, column int) {
	first, stride := r.offset*t.ranks+column, t.ranks
	for i, index := range r.indices {
		t.Value[first+int(index)*stride] = r.answers[i].Distance
	}
	for i, index := range r.indices {
		t.rows[first+int(index)*stride] = items.Row(r.answers[i].Witness)
	}
	if !t.exact {
		for i, index := range r.indices {
			at := first + int(index)*stride
			t.Lower[at], t.Upper[at] = r.answers[i].Lower, r.answers[i].Upper
		}
	}
	if t.positions != nil {
		for i, index := range r.indices {
			t.positions[first+int(index)*stride] = r.answers[i].Witness
		}
	}
}

// KthDistance returns the exact k-th distance of one query, and the row of a witness.
func (x *Index) KthDistance(query []float64, k float64) (distance float64, row int64, err error) {
	req := sdk.KthRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: len(query), Coords: query}}, K: []sdk.Values{{k}}}
	if err := cmp.Or(req.Check(x.info), x.checkRank(x.tree.Weights(), k, tree.None)); err != nil {
		return 0, sdk.NoRow, err
	}
	r := x.borrowRun(x.tree.Fitted())
	defer x.returnRun(r)
	r.SetQuery(query, tree.None)
	r.lone.Forget()
	answer := r.Kth(k, 0, &r.lone)
	return answer.Distance, x.tree.Row(answer.Witness), nil
}

// checkRanks is checkRank for every query of a run.
func (x *Index) checkRanks(r *run, weights *tree.Weights, k sdk.Values) error {
	for i, excluded := range r.excluded {
		if err := x.checkRank(weights, k.At(r.query(i)), excluded); err != nil {
			return err
		}
	}
	return nil
}

// checkRank refuses a rank that is more than the items weigh without the excluded one.
func (x *Index) checkRank(weights *tree.Weights, k float64, excluded int32) error {
	if sdk.Threshold(k) <= weights.Without(excluded) {
		return nil
	}
	if excluded == tree.None {
		return sdk.Errorf(sdk.ErrRank, "k = %.15g is out of range: the total weight is %.15g", k, weights.Total())
	}
	rest := "the set has %.15g rows"
	if weights.Weighted() {
		rest = "the total weight is %.15g"
	}
	return sdk.Errorf(sdk.ErrRank, "k = %.15g is out of range: without row %d, "+rest, k, x.tree.Row(excluded), weights.Without(excluded))
}

// newBounds returns room for n answers, in one column if they are exact.
func newBounds(n int, eps float64) sdk.Bounds {
	value := bulk.Make[float64](n)
	if eps == 0 {
		return sdk.Bounds{Value: value, Lower: value, Upper: value}
	}
	return sdk.Bounds{Value: value, Lower: bulk.Make[float64](n), Upper: bulk.Make[float64](n)}
}
