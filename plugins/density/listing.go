package density

import (
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// byListing sums exactly over the items strictly nearer than the k-th, which makes up the rest.
func (m *measure) byListing(ctx context.Context, source sdk.Oracle, queries sdk.Queries) (sdk.Bounds, error) {
	kth, err := sdk.Kth(ctx, source, sdk.KthRequest{Queries: queries, K: sdk.Ranks(m.K)})
	if err != nil {
		return sdk.Bounds{}, err
	}
	if m.worthCopying(source, queries.Len()) {
		if source, err = copyIndex(ctx, source); err != nil {
			return sdk.Bounds{}, err
		}
	}
	req := sdk.NeighborsRequest{Queries: queries}
	if !m.in.Weighted && sdk.CapabilitiesOf(source).Has(sdk.CanNeighbors) {
		req.K = sdk.Values{math.Ceil(sdk.Threshold(m.K))}
	} else {
		req.Radius, req.Geometry = make(sdk.Values, queries.Len()), m.in.Weighted
		for i, distance := range kth.Value {
			req.Radius[i] = math.Nextafter(distance, 0)
		}
	}
	sums, origin := make([]float64, queries.Len()), sample{0, m.at(0)}
	var oneAtATime sync.Mutex
	err = sdk.Neighborhoods(ctx, source, req, func(h sdk.Neighborhood) (err error) {
		if m.Expr == "" { // A caller's own function may not be safe for concurrent use.
			oneAtATime.Lock()
			defer oneAtATime.Unlock()
		}
		sums[h.Query], err = m.sumOver(h, kth.Value[h.Query], origin)
		return err
	})
	return sdk.Bounds{Value: sums, Lower: sums, Upper: sums}, cmp.Or(m.failure(), err)
}

// sumOver sums f over one query's items, given its k-th distance. It checks each value of f against the last,
// starting from origin, which is f at 0.
func (m *measure) sumOver(h sdk.Neighborhood, kth float64, origin sample) (float64, error) {
	var sum, counted kernel.Sum
	last := origin
	for i, distance := range h.Distances {
		if distance >= kth {
			break
		}
		if distance != last.x {
			next := sample{distance, m.F(distance)}
			// Only a value under the last, or one that is not a number, can be at fault.
			if !(next.y >= last.y) {
				if err := checkStep(last, next); err != nil {
					return 0, err
				}
			}
			last = next
		}
		weight := 1.0
		if h.Items.Weights != nil {
			weight = h.Items.Weights[i]
		}
		// A copy may round the k-th item's distance lower than its source did, and that item counts only up to K.
		if rest := m.K - counted.Value(); weight > rest {
			weight = max(rest, 0)
		}
		sum.Add(float64(weight * last.y))
		counted.Add(weight)
	}
	end := sample{kth, m.F(kth)}
	if err := checkStep(last, end); err != nil || math.IsInf(end.y, 1) {
		return end.y, err
	}
	sum.Add(float64(max(m.K-counted.Value(), 0) * end.y))
	return sum.Value(), nil
}

const (
	// listedPerCopied is how many listed items cost as much to bring from another process
	// as one item costs to bring and to index, with a factor of two to spare.
	listedPerCopied = 8
	// mostCopied bounds the coordinates of a copy, at 256 MiB.
	mostCopied = 1 << 25
)

// worthCopying reports whether source is outside this process's engine, and its items are cheaper to fetch
// once than to list for every query. Only with exact geometry is a copy known to give the same answers.
func (m *measure) worthCopying(source sdk.Oracle, queries int) bool {
	in := m.in
	if index.InProcess(source) || !sdk.HasExactGeometry(source) || !sdk.CapabilitiesOf(source).Has(sdk.CanItems) || in.Size == 0 {
		return false
	}
	listedShare := float64(queries) * m.K / in.Weight
	return listedShare >= listedPerCopied && in.Size*int64(in.Dim) <= mostCopied
}

func copyIndex(ctx context.Context, source sdk.Oracle) (sdk.Oracle, error) {
	ctx = sdk.WithReporter(ctx, nil)
	data, err := sdk.ReadItems(ctx, source)
	if err != nil {
		return nil, err
	}
	return index.New(ctx, source.Info().Kind, data, tree.Owned)
}
