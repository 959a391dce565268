package density

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/parallel"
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
	s := listingSummer{measure: m, kth: kth.Value, sums: make([]float64, queries.Len()), last: sample{0, m.at(0)}}
	take := func(l sdk.Listing) error { return s.take(ctx, l) }
	if !m.in.Weighted && sdk.CapabilitiesOf(source).Has(sdk.CanNeighbors) {
		err = sdk.Neighbors(ctx, source, sdk.NeighborsRequest{Queries: queries, K: sdk.Values{math.Ceil(sdk.Threshold(m.K))}}, take)
	} else {
		nearer := make(sdk.Values, queries.Len())
		for i, distance := range kth.Value {
			nearer[i] = math.Nextafter(distance, 0)
		}
		err = sdk.Within(ctx, source, sdk.WithinRequest{Queries: queries, Radius: nearer, Geometry: m.in.Weighted}, take)
	}
	s.finishBefore(queries.Len())
	return sdk.Bounds{Value: s.sums, Lower: s.sums, Upper: s.sums}, err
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

// listingSummer sums f over each query's items, as the chunks of a listing arrive.
type listingSummer struct {
	*measure
	// kth and sums hold each query's k-th distance and result.
	kth, sums []float64

	// current is the query in hand, and sum and weight are its totals so far.
	current     int
	sum, weight kernel.Sum
	// last is the latest value of f, which the next is checked against.
	last sample
	// values holds f at each distance of a chunk.
	values []float64
}

func (s *listingSummer) take(ctx context.Context, l sdk.Listing) error {
	if err := s.evaluate(ctx, l.Distances); err != nil {
		return err
	}
	for i, query := range l.Query {
		if int(query) != s.current {
			s.finishBefore(int(query))
		}
		weight := 1.0
		if l.Items.Weights != nil {
			weight = l.Items.Weights[i]
		}
		if l.Distances[i] < s.kth[query] {
			// A copy may round the k-th item's distance lower than its source did, and that item counts only up to K.
			if rest := s.K - s.weight.Value(); weight > rest {
				weight = max(rest, 0)
			}
			s.add(sample{l.Distances[i], s.values[i]}, weight)
		}
	}
	return s.failure()
}

// evaluationSpan is enough values of f to repay handing them to another core.
const evaluationSpan = 4096

// evaluate sets values. It does so apart from the sums, so that one value need not wait for another.
func (s *listingSummer) evaluate(ctx context.Context, distances []float64) error {
	f, values := s.F, kernel.Scratch(&s.values, len(distances))
	s.values = values
	span := evaluationSpan
	if s.Expr == "" {
		span = len(distances) // A caller's own function may not be safe for concurrent use.
	}
	return parallel.Spans(ctx, len(distances), span, func(from, to int) error {
		for i := from; i < to; i++ {
			if i > from && distances[i] == distances[i-1] {
				values[i] = values[i-1]
			} else {
				values[i] = f(distances[i])
			}
		}
		return nil
	})
}

func (s *listingSummer) add(next sample, weight float64) {
	// Only a value under the last, or one that is not a number, can be at fault.
	if !(next.y >= s.last.y) {
		s.checkValue(next)
		s.rises(s.last, next)
	}
	s.last = next
	s.sum.Add(float64(weight * next.y))
	s.weight.Add(weight)
}

// finishBefore completes the sums of the queries before a given one.
func (s *listingSummer) finishBefore(query int) {
	for ; s.current < query; s.current++ {
		kth := sample{s.kth[s.current], s.F(s.kth[s.current])}
		s.add(kth, max(s.K-s.weight.Value(), 0))
		s.sums[s.current] = s.sum.Value()
		if math.IsInf(kth.y, 1) {
			s.sums[s.current] = kth.y
		}
		s.sum, s.weight = kernel.Sum{}, kernel.Sum{}
	}
}
