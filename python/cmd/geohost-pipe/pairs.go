package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/errclass"
	"github.com/geohost/geohost/sdk"
)

// This file lists and counts the pairs of a query and a row of a tree, in the forms that KDTree returns.

// sendPairs sends, as one column, the records of the pairs within the column "radius".
func (c *connection) sendPairs(ctx context.Context, handle uint64, form index.PairForm, table sdk.Table) error {
	x, err := c.tree(handle)
	if err != nil {
		return err
	}
	records, err := index.PairTable(ctx, x, queriesOf(x, table), floatsNamed(table, "radius"), form)
	if err != nil {
		return err
	}
	return c.pipe.Send(nil, sdk.Table{{Name: "pairs", Cells: sdk.Ints(records)}})
}

// pairCountsCall asks for the pairs within each of the column "radii", of which one that is negative or NaN holds
// nothing. The columns "weights", of the tree's rows, and "query weights" may be there, and may be negative.
type pairCountsCall struct {
	// Transposed tells that the queries are the second set of the two, whose weights have a limit.
	Transposed bool
}

// sendPairCounts sends the number, or the weight, of the pairs within each radius.
func (c *connection) sendPairCounts(ctx context.Context, handle uint64, call *pairCountsCall, table sdk.Table) error {
	x, err := c.tree(handle)
	if err != nil {
		return err
	}
	rowWeights, queryWeights := floatsNamed(table, "weights"), floatsNamed(table, "query weights")
	limited := rowWeights
	if call.Transposed {
		limited = queryWeights
	}
	if err := checkWeights(limited); err != nil {
		return err
	}
	radii := floatsNamed(table, "radii")
	req := sdk.PairCountsRequest{Queries: queriesOf(x, table)}
	for _, radius := range radii {
		if radius >= 0 {
			req.Radii = append(req.Radii, min(radius, math.MaxFloat64))
		}
	}
	if req.Radii == nil {
		req.Radii = []float64{0} // A request needs one, though no radius will take its count.
	}
	var totals sdk.Cells
	if rowWeights == nil && queryWeights == nil {
		var counts []int64
		counts, err = exactPairCounts(ctx, x, req)
		totals = sdk.Ints(forEachRadius(radii, counts))
	} else {
		var sums []float64
		sums, err = signedPairCounts(ctx, x, req, rowWeights, queryWeights)
		totals = sdk.Floats(forEachRadius(radii, sums))
	}
	if err != nil {
		return err
	}
	return c.pipe.Send(nil, sdk.Table{{Name: "value", Cells: totals}})
}

// forEachRadius spreads some totals over the radii that are not negative or NaN, and gives the others 0.
func forEachRadius[T int64 | float64](radii []float64, totals []T) []T {
	spread := make([]T, len(radii))
	for i, radius := range radii {
		if radius >= 0 && len(totals) > 0 {
			spread[i], totals = totals[0], totals[1:]
		}
	}
	return spread
}

// exactPairCounts answers a request without weights, in parts whose counts a float holds exactly.
func exactPairCounts(ctx context.Context, x *index.Index, req sdk.PairCountsRequest) ([]int64, error) {
	const exactCount = 1 << 53
	totals, queries := make([]int64, len(req.Radii)), req.Queries
	step := int(min(exactCount/x.Info().Size, sdk.MaxRows))
	for from := 0; from < queries.Len(); from += step {
		req.Queries = queries.Slice(from, min(from+step, queries.Len()))
		counts, err := x.PairCounts(ctx, req)
		if err != nil {
			return nil, err
		}
		for i, count := range counts {
			totals[i] += int64(count)
		}
	}
	return totals, nil
}

// checkWeights holds the sizes of weights to the limit of a data set's, so that their sums stay finite.
func checkWeights(weights []float64) error {
	row := slices.IndexFunc(weights, func(weight float64) bool { return math.Abs(weight) > sdk.MaxCoordinate })
	if row < 0 {
		return nil
	}
	cause := fmt.Errorf("weight %v must be from 0 to %g", math.Abs(weights[row]), sdk.MaxCoordinate)
	return fmt.Errorf("%s: %w", treeData, &errclass.RowError{Row: int64(row), Err: cause})
}

// signedPairCounts answers a request under weights of either sign. The engine takes none that is negative, so those are counted apart.
func signedPairCounts(ctx context.Context, x *index.Index, req sdk.PairCountsRequest, rowWeights, queryWeights []float64) (totals []float64, err error) {
	totals = make([]float64, len(req.Radii))
	queryParts := splitBySign(queryWeights)
	for _, rows := range splitBySign(rowWeights) {
		weighed := x
		if rows.sizes != nil {
			if weighed, err = index.Reweighed(x, rows.sizes); err != nil {
				return nil, err
			}
		}
		for _, queries := range queryParts {
			req.Weights = queries.sizes
			sums, err := weighed.PairCounts(ctx, req)
			if err != nil {
				return nil, err
			}
			for i, sum := range sums {
				totals[i] += float64(rows.sign * queries.sign * sum)
			}
		}
	}
	return totals, nil
}

// signedPart holds the sizes of the weights of one sign, and 0 for the others.
type signedPart struct {
	sign  float64
	sizes []float64
}

// splitBySign returns parts that add up to some weights, which may be nil.
func splitBySign(weights []float64) []signedPart {
	if !slices.ContainsFunc(weights, func(weight float64) bool { return weight < 0 }) {
		return []signedPart{{1, weights}}
	}
	positive, negative := make([]float64, len(weights)), make([]float64, len(weights))
	for i, weight := range weights {
		positive[i], negative[i] = max(weight, 0), max(-weight, 0)
	}
	return []signedPart{{1, positive}, {-1, negative}}
}
