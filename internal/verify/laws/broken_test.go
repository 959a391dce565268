package laws_test

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// faults holds the changes that a broken oracle makes to right answers. A nil one changes nothing.
type faults struct {
	info                       func(*sdk.Info)
	kth                        func(*sdk.KthResult)
	nearest                    func(*sdk.NearestResult)
	count, radial, sums, field func(*sdk.Bounds)
	pairs                      func(*[]float64)
	neighbors, within          func(*sdk.Listing)
	items                      func(*sdk.Items)
	cells                      func(*sdk.CellBatch)
}

// broken is the reference scan with faults. Its field is the distance to measure at k = 2.
type broken struct {
	*scan.Oracle
	faults
}

func apply[T any](fault func(*T), answer T) T {
	if fault != nil {
		fault(&answer)
	}
	return answer
}

// separate gives the value and each bound a slice of its own, which the scan's share.
func separate(b sdk.Bounds) sdk.Bounds {
	return sdk.Bounds{Value: slices.Clone(b.Value), Lower: slices.Clone(b.Lower), Upper: slices.Clone(b.Upper)}
}

func (b broken) Info() sdk.Info {
	in := b.Oracle.Info()
	in.Field = "dtm, k = 2, power = 2"
	return apply(b.info, in)
}

func (b broken) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	res, err := b.Oracle.Kth(ctx, req)
	res.Bounds = separate(res.Bounds)
	return apply(b.kth, res), err
}

func (b broken) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	res, err := b.Oracle.Nearest(ctx, req)
	res.Bounds = separate(res.Bounds)
	return apply(b.nearest, res), err
}

func (b broken) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	res, err := b.Oracle.Count(ctx, req)
	return apply(b.count, separate(res)), err
}

func (b broken) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	res, err := b.Oracle.RadialCounts(ctx, req)
	return apply(b.radial, separate(res)), err
}

func (b broken) PairCounts(ctx context.Context, req sdk.PairCountsRequest) ([]float64, error) {
	res, err := b.Oracle.RadialCounts(ctx, sdk.RadialCountsRequest{Queries: req.Queries, Radii: req.Radii})
	sums := make([]float64, len(req.Radii))
	for i, count := range res.Value {
		if req.Weights != nil {
			count = float64(count * req.Weights[i/len(sums)])
		}
		sums[i%len(sums)] += count
	}
	return apply(b.pairs, sums), err
}

func (b broken) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	res, err := b.Oracle.PowerSums(ctx, req)
	return apply(b.sums, separate(res)), err
}

func (b broken) Field(ctx context.Context, req sdk.FieldRequest) (sdk.Bounds, error) {
	res, err := b.Oracle.PowerSums(ctx, sdk.PowerSumsRequest{Queries: req.Queries, K: sdk.Values{2}, Power: 2})
	for i, sum := range res.Value {
		res.Value[i] = math.Sqrt(sum / 2)
	}
	return apply(b.field, separate(res)), err
}

func (b broken) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	return b.Oracle.Neighbors(ctx, req, func(l sdk.Listing) error { return emit(apply(b.neighbors, l)) })
}

func (b broken) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return b.Oracle.Within(ctx, req, func(l sdk.Listing) error { return emit(apply(b.within, l)) })
}

func (b broken) Items(ctx context.Context, emit func(sdk.Items) error) error {
	return b.Oracle.Items(ctx, func(items sdk.Items) error { return emit(apply(b.items, items)) })
}

func (b broken) Cells(_ context.Context, emit func(sdk.CellBatch) error) error {
	return emit(apply(b.cells, sdk.CellBatch{Lower: []float64{1}, Upper: []float64{2}}))
}
