package density

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// This file has the statistics that follow from an oracle's sums, with no neighbour listed.

// finishedSpan is how many queries' statistics a thread finishes at a time.
const finishedSpan = 1 << 15

// addFromSums finds the counts and those statistics, if any is wanted.
func (a aggregation) addFromSums(ctx context.Context, source sdk.Oracle, queries sdk.Queries, columns []sdk.Attribute, found *aggregates) error {
	stats := slices.DeleteFunc(slices.Clone(a.stats), statistic.needsListing)
	if len(stats) == 0 {
		return nil
	}
	req := sdk.SumsRequest{
		Queries: queries, K: a.k, Radius: a.radius, InversePower: a.power,
		Columns: slices.Clone(columns), Spread: slices.ContainsFunc(stats, statistic.needsSpread),
	}
	// An oracle sums only finite values. The signs of a column's infinite ones go in a further column.
	signsAt := map[int]int{}
	for c, column := range columns {
		if slices.ContainsFunc(column.Numbers, func(x float64) bool { return math.IsInf(x, 0) }) {
			finite, signs := splitInfinite(column)
			signsAt[c] = len(req.Columns)
			req.Columns[c] = finite
			req.Columns, req.Spread = append(req.Columns, signs), true
		}
	}
	res, err := sdk.Sums(ctx, source, req)
	if err != nil {
		return err
	}
	found.counts = res.Count
	for c := range columns {
		signs, hasInfinite := signsAt[c]
		for i, stat := range stats {
			cells := res.Columns[c].Sum // The last statistic overwrites the sums, which saves a column's memory.
			if i < len(stats)-1 {
				cells = bulk.Make[float64](len(cells))
			}
			err := parallel.Spans(ctx, len(cells), finishedSpan, func(from, to int) error {
				for q := from; q < to; q++ {
					cells[q] = a.ofSums(stat, &res.Columns[c], q)
					if hasInfinite {
						cells[q] = withInfinite(stat, cells[q], res.Columns[signs].Min[q], res.Columns[signs].Max[q])
					}
				}
				return nil
			})
			if err != nil {
				return err
			}
			found.cells[pair{c, stat}] = sdk.Floats(cells)
		}
	}
	return nil
}

// ofSums returns a statistic of query q. Where there is no value, it is NaN, or 0 for the sum.
func (a aggregation) ofSums(stat statistic, sums *sdk.ColumnSums, q int) float64 {
	switch {
	case stat == statSum && a.power > 0 && sums.Nearest[q] > 0 && sums.Sum[q] != 0:
		// The oracle's weights are relative to that of the nearest value.
		return sums.Sum[q] / stablemath.Pow(sums.Nearest[q], a.power)
	case stat == statSum:
		return sums.Sum[q]
	case sums.Weight[q] == 0:
		return math.NaN()
	case stat == statMean:
		return sums.Sum[q] / sums.Weight[q]
	case stat == statMin:
		return sums.Min[q]
	case stat == statMax:
		return sums.Max[q]
	}
	return math.Sqrt(sums.Squares[q] / sums.Weight[q])
}

// splitInfinite returns a column without its infinite values, and one that has 1 or -1 for those and 0 for the finite ones.
func splitInfinite(column sdk.Attribute) (finite, signs sdk.Attribute) {
	finite, signs = column, column
	finite.Numbers, signs.Numbers = slices.Clone(column.Numbers), slices.Clone(column.Numbers)
	for i, x := range column.Numbers {
		if math.IsInf(x, 0) {
			finite.Numbers[i], signs.Numbers[i] = math.NaN(), math.Copysign(1, x)
		} else if !math.IsNaN(x) {
			signs.Numbers[i] = 0
		}
	}
	return finite, signs
}

// withInfinite returns a statistic of all the values, given that of the finite ones and the extremes of [splitInfinite]'s signs.
func withInfinite(stat statistic, ofFinite, lowest, highest float64) float64 {
	sign := lowest + highest
	switch {
	case stat == statMin:
		sign = lowest
	case stat == statMax:
		sign = highest
	case lowest < 0 && highest > 0, stat == statStd && sign != 0:
		return math.NaN()
	}
	if sign == 0 {
		return ofFinite
	}
	return math.Inf(int(sign))
}
