package ops

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// Pairs sums, for each radius, the counts of all the queries, each times that query's weight.
type Pairs struct{ builtin }

var pairs = Pairs{builtin{name: "pairs", need: sdk.CanCount, params: []checkedParam{required(radiiParam)}, columns: []string{"r", "pairs"}}}

// Complete implements [Builtin].
func (op Pairs) Complete(p sdk.Params, in sdk.Info) error {
	if in.MinEps > 0 || in.Confidence > 0 {
		return sdk.Errorf(sdk.ErrUnsupported, "pairs needs exact counts, which %s does not give", in.Kind)
	}
	return op.builtin.Complete(p, in)
}

// Start returns a sum to which no query has been added.
func (Pairs) Start(req sdk.RunRequest) *PairSum {
	radii := req.Params.Floats("r")
	return &PairSum{oracle: req.Inputs[0], radii: radii, totals: make([]pairTotal, len(radii))}
}

// PairSum is the running result of [Pairs].
type PairSum struct {
	oracle          sdk.Oracle
	radii           []float64
	totals          []pairTotal
	queriesWeighted bool
}

// Add counts the pairs of a window of queries, whose weights may be nil. It calls progress with the number done so far.
func (s *PairSum) Add(ctx context.Context, queries sdk.Queries, weights []float64, progress func(done int64)) error {
	s.queriesWeighted = s.queriesWeighted || weights != nil
	if !sdk.CapabilitiesOf(s.oracle).Has(sdk.CanPairCounts) {
		return s.addEachQuery(ctx, queries, weights, progress, func(int) []pairTotal { return s.totals })
	}
	perRequest := maxExactCount / max(s.oracle.Info().Size, 1)
	return tables.InPieces(queries.Len(), int(min(perRequest, sdk.MaxRows)), func(first, end int) error {
		ask := sdk.PairCountsRequest{Queries: queries.Slice(first, end), Radii: s.radii}
		if weights != nil {
			ask.Weights = weights[first:end]
		}
		sums, err := sdk.PairCounts(ctx, s.oracle, ask)
		if err != nil {
			return err
		}
		for r, sum := range sums {
			s.totals[r].add(sum)
		}
		progress(int64(end))
		return nil
	})
}

// maxExactCount is the most pairs that one request may find, as floats hold every whole number up to it.
const maxExactCount = 1 << 53

// addEachQuery is Add for an oracle that cannot sum its own counts. totalsOf gives the totals that a query adds to, if any.
func (s *PairSum) addEachQuery(ctx context.Context, queries sdk.Queries, weights []float64, progress func(done int64), totalsOf func(query int) []pairTotal) error {
	ask := sdk.RadialCountsRequest{Queries: queries, Radii: s.radii}
	return eachRadialCounts(ctx, s.oracle, ask, func(first, end int, counts sdk.Bounds) error {
		for i := range end - first {
			weight := 1.0
			if weights != nil {
				weight = weights[first+i]
			}
			totals := totalsOf(first + i)
			for r := range totals {
				totals[r].add(float64(weight * counts.Value[i*len(s.radii)+r]))
			}
		}
		progress(int64(end))
		return nil
	})
}

// Finish emits the totals, with a row for each radius, group after group if there are several.
func (s *PairSum) Finish(ctx context.Context, emit func(sdk.Table) error) error {
	rowsWeighted := s.oracle.Info().Weighted
	if rowsWeighted && !s.queriesWeighted {
		sdk.Notef(ctx, "the rows have weights but the queries have none, so each query weighs 1")
	}
	cells, err := pairCells(s.totals, rowsWeighted || s.queriesWeighted)
	if err != nil {
		return err
	}
	return emit(sdk.Table{{Name: "r", Cells: sdk.Floats(slices.Repeat(s.radii, len(s.totals)/len(s.radii)))}, {Name: "pairs", Cells: cells}})
}

// pairTotal is a compensated sum of terms that are not negative: lost holds what the additions rounded away.
// If the terms are whole numbers then so are both parts, and together they are exact beyond 2^53.
type pairTotal struct{ sum, lost float64 }

func (t *pairTotal) add(term float64) {
	larger, smaller := t.sum, term
	if term > t.sum {
		larger, smaller = term, t.sum
	}
	t.sum = larger + smaller
	t.lost += smaller - (t.sum - larger)
}

// maxPairs exceeds the number of pairs between two sets of [sdk.MaxRows] rows, and fits an int64.
const maxPairs = 1 << 62

// pairCells returns whole numbers where the totals count rows, and otherwise floats.
func pairCells(totals []pairTotal, weighted bool) (sdk.Cells, error) {
	ints, floats := make(sdk.Ints, len(totals)), make(sdk.Floats, len(totals))
	whole := !weighted
	for i, t := range totals {
		if math.IsInf(t.sum, 0) {
			return nil, sdk.Errorf(sdk.ErrInvalid, "the products of the weights sum to more than %g: scale the weights down", math.MaxFloat64)
		}
		whole = whole && t.sum <= maxPairs && t.sum == math.Trunc(t.sum) && t.lost == math.Trunc(t.lost)
		ints[i], floats[i] = int64(t.sum)+int64(t.lost), t.sum+t.lost
	}
	if whole {
		return ints, nil
	}
	return floats, nil
}
