package density

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// This file has the statistics that need the values themselves, which it takes from one neighbourhood at a time.

// weightTie is the relative gap within which two sums of weights are equal. As in [sdk.Threshold], it forgives the
// rounding of decimal weights, and is far above the error of an accurate sum.
const weightTie = 1e-12

// addFromListings finds the counts, the medians and the modes, if any of those two is wanted.
func (a aggregation) addFromListings(ctx context.Context, source sdk.Oracle, queries sdk.Queries, numbers []sdk.Attribute, found *aggregates) error {
	n := queries.Len()
	var visits []func(sdk.Neighborhood)
	for c, column := range a.columns {
		if slices.Contains(a.stats, statMedian) {
			medians := make(sdk.Floats, n)
			found.cells[pair{c, statMedian}] = medians
			visits = append(visits, summarizer(medians, numbers[c].Number, math.NaN(), a.power, median))
		}
		switch {
		case !slices.Contains(a.stats, statMode):
		case column.Texts != nil:
			modes := make(sdk.Strings, n)
			found.cells[pair{c, statMode}] = modes
			visits = append(visits, summarizer(modes, column.Text, "", a.power, mode))
		default:
			modes := make(sdk.Floats, n)
			found.cells[pair{c, statMode}] = modes
			visits = append(visits, summarizer(modes, column.Number, math.NaN(), a.power, mode))
		}
	}
	if visits == nil {
		return nil
	}
	found.counts = make(sdk.Ints, n)
	req := sdk.NeighborsRequest{Queries: queries, K: a.k, Radius: a.radius, Geometry: source.Info().Weighted}
	return sdk.Neighborhoods(ctx, source, req, func(h sdk.Neighborhood) error {
		found.counts[h.Query] = int64(len(h.Distances))
		for _, visit := range visits {
			visit(h)
		}
		return nil
	})
}

// tally holds the values that count in a neighbourhood, in ascending order, each with a positive weight.
type tally[T cmp.Ordered] struct {
	values []T
	// weighted is empty where all weigh the same.
	weighted []weightedValue[T]
}

type weightedValue[T cmp.Ordered] struct {
	value  T
	weight float64
}

// summarizer returns a function that sets a query's cell to the summary of its neighbours' values, or to absent if they have none.
// It is safe for concurrent use.
func summarizer[T cmp.Ordered](cells []T, valueOf func(row int64) T, absent T, power float64, summary func(*tally[T]) T) func(sdk.Neighborhood) {
	tallies := sync.Pool{New: func() any { return new(tally[T]) }}
	return func(h sdk.Neighborhood) {
		t := tallies.Get().(*tally[T])
		defer tallies.Put(t)
		t.fill(h, valueOf, absent, power)
		cells[h.Query] = absent
		if len(t.values) > 0 {
			cells[h.Query] = summary(t)
		}
	}
}

// fill weighs a neighbourhood's values as [sdk.ColumnSums] does.
func (t *tally[T]) fill(h sdk.Neighborhood, valueOf func(row int64) T, absent T, power float64) {
	t.values, t.weighted = t.values[:0], t.weighted[:0]
	if h.Items.Weights == nil && power == 0 {
		// Plain values sort several times as fast. Unlike ==, Compare holds one NaN equal to another.
		for _, row := range h.Items.Rows {
			if value := valueOf(row); cmp.Compare(value, absent) != 0 {
				t.values = append(t.values, value)
			}
		}
		slices.Sort(t.values)
		return
	}
	nearest := math.Inf(1)
	for i, distance := range h.Distances {
		value, weight := valueOf(h.Items.Rows[i]), 1.0
		if h.Items.Weights != nil {
			weight = h.Items.Weights[i]
		}
		if weight == 0 || cmp.Compare(value, absent) == 0 {
			continue
		}
		nearest = min(nearest, distance)
		if power > 0 && distance > nearest {
			weight *= stablemath.Pow(nearest/distance, power)
		}
		if weight > 0 {
			t.weighted = append(t.weighted, weightedValue[T]{value, weight})
		}
	}
	slices.SortFunc(t.weighted, func(a, b weightedValue[T]) int { return cmp.Compare(a.value, b.value) })
	for _, w := range t.weighted {
		t.values = append(t.values, w.value)
	}
}

// weight returns what values from to to-1 weigh together.
func (t *tally[T]) weight(from, to int) float64 {
	if len(t.weighted) == 0 {
		return float64(to - from)
	}
	var sum kernel.Sum
	for _, w := range t.weighted[from:to] {
		sum.Add(w.weight)
	}
	return sum.Value()
}

// median returns the least value that has half the weight at or below it. Where that is exactly half, it returns
// the midpoint to the next value. So whole weights give NumPy's median of the values repeated so often.
func median(t *tally[float64]) float64 {
	last := len(t.values) - 1
	if len(t.weighted) == 0 {
		return midpoint(t.values[last/2], t.values[(last+1)/2])
	}
	half := t.weight(0, last+1) / 2
	var below kernel.Sum
	for i, w := range t.weighted[:last] {
		below.Add(w.weight)
		if below.Value() > half*(1+weightTie) {
			return w.value
		}
		if below.Value() >= half*(1-weightTie) {
			return midpoint(w.value, t.values[i+1])
		}
	}
	return t.values[last]
}

// midpoint is finite wherever both its arguments are.
func midpoint(a, b float64) float64 {
	if sum := a + b; !math.IsInf(sum, 0) {
		return sum / 2
	}
	return float64(a/2) + float64(b/2)
}

// mode returns the value that weighs the most, and the least such value among ties.
func mode[T cmp.Ordered](t *tally[T]) T {
	best, most := t.values[0], 0.0
	for from, to := 0, 1; from < len(t.values); from, to = to, to+1 {
		for to < len(t.values) && t.values[to] == t.values[from] {
			to++
		}
		if weight := t.weight(from, to); weight > most*(1+weightTie) {
			best, most = t.values[from], weight
		}
	}
	return best
}
