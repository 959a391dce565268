// Package units converts the distances of an oracle on a sphere to another unit.
package units

import (
	"context"
	"io"
	"math"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// Convert returns an oracle that gives and takes the distances of another in a unit. An empty unit changes nothing.
func Convert(oracle sdk.Oracle, unit string) (sdk.Oracle, error) {
	if unit == "" {
		return oracle, nil
	}
	in := oracle.Info()
	own := in.Metric.Resolved()
	wanted, err := metric.InUnit(own, unit)
	switch {
	case err != nil:
		return nil, err
	case sdk.Metric(wanted) == own:
		return oracle, nil
	case in.Field != "":
		return nil, sdk.Errorf(sdk.ErrUnsupported, "%s holds values (%s) that cannot be converted to %s: it was built under the %s",
			in.Kind, in.Field, unit, metric.Describe(own))
	}
	in.Metric, in.Capabilities = wanted, sdk.CapabilitiesOf(oracle)
	return &rescaled{inner: oracle, info: in, factor: wanted.SphereRadius / own.SphereRadius}, nil
}

// rescaled is an oracle on a sphere, seen on a sphere whose radius is factor times as large.
type rescaled struct {
	inner  sdk.Oracle
	info   sdk.Info
	factor float64
}

// Scaled returns a copy of values, times a factor. Nil stays nil.
func Scaled(values []float64, factor float64) []float64 {
	if values == nil {
		return nil
	}
	products := make([]float64, len(values))
	for i, x := range values {
		products[i] = x * factor
	}
	return products
}

func scaledBounds(b sdk.Bounds, factor float64) sdk.Bounds {
	return sdk.Bounds{Value: Scaled(b.Value, factor), Lower: Scaled(b.Lower, factor), Upper: Scaled(b.Upper, factor)}
}

// innerRadius returns the greatest distance of the inner oracle that is reported as at most radius.
// So a reported distance that is used as a radius includes its item.
func (o *rescaled) innerRadius(radius float64) float64 {
	inner := radius / o.factor
	// Below this, products are subnormal, and a great many distances may round to one.
	const smallest = 0x1p-1022
	if !(radius >= smallest) || math.IsInf(inner, 1) {
		return inner
	}
	for inner*o.factor <= radius {
		inner = math.Nextafter(inner, math.Inf(1))
	}
	for inner*o.factor > radius {
		inner = math.Nextafter(inner, 0)
	}
	return inner
}

func (o *rescaled) innerRadii(radii sdk.Values) (inner sdk.Values) {
	for _, radius := range radii {
		inner = append(inner, o.innerRadius(radius))
	}
	return inner
}

func (o *rescaled) items(items sdk.Items) sdk.Items {
	items.Radii = Scaled(items.Radii, o.factor)
	return items
}

func (o *rescaled) listings(emit func(sdk.Listing) error) func(sdk.Listing) error {
	return func(l sdk.Listing) error {
		l.Distances, l.Items = Scaled(l.Distances, o.factor), o.items(l.Items)
		return emit(l)
	}
}

func (o *rescaled) Info() sdk.Info { return o.info }

func (*rescaled) TakesOwnRows() {}

func (o *rescaled) ExactGeometry() (sdk.Oracle, bool) { return o, sdk.HasExactGeometry(o.inner) }

func (o *rescaled) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	res, err := sdk.Nearest(ctx, o.inner, req)
	res.Bounds = scaledBounds(res.Bounds, o.factor)
	return res, err
}

func (o *rescaled) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	res, err := sdk.Kth(ctx, o.inner, req)
	return sdk.KthResult{Bounds: scaledBounds(res.Bounds, o.factor), Witnesses: o.items(res.Witnesses)}, err
}

func (o *rescaled) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	req.Radius = o.innerRadii(req.Radius)
	return sdk.Count(ctx, o.inner, req)
}

func (o *rescaled) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	req.Radii = o.innerRadii(req.Radii)
	return sdk.RadialCounts(ctx, o.inner, req)
}

func (o *rescaled) PairCounts(ctx context.Context, req sdk.PairCountsRequest) ([]float64, error) {
	req.Radii = o.innerRadii(req.Radii)
	return sdk.PairCounts(ctx, o.inner, req)
}

func (o *rescaled) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	req.Radius = o.innerRadii(req.Radius)
	return sdk.Neighbors(ctx, o.inner, req, o.listings(emit))
}

func (o *rescaled) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	req.Radius = o.innerRadii(req.Radius)
	return sdk.Within(ctx, o.inner, req, o.listings(emit))
}

func (o *rescaled) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	factor := stablemath.Pow(o.factor, req.Power)
	if !(factor >= 1/sdk.MaxCoordinate && factor <= sdk.MaxCoordinate) {
		return sdk.Bounds{}, o.refuse("sum so high a power")
	}
	sums, err := sdk.PowerSums(ctx, o.inner, req)
	return scaledBounds(sums, factor), err
}

func (o *rescaled) Sums(ctx context.Context, req sdk.SumsRequest) (sdk.SumsResult, error) {
	req.Radius = o.innerRadii(req.Radius)
	res, err := sdk.Sums(ctx, o.inner, req)
	for i, column := range res.Columns {
		res.Columns[i].Nearest = Scaled(column.Nearest, o.factor)
	}
	return res, err
}

func (o *rescaled) Items(ctx context.Context, emit func(sdk.Items) error) error {
	return sdk.StreamItems(ctx, o.inner, func(items sdk.Items) error { return emit(o.items(items)) })
}

func (o *rescaled) Cells(ctx context.Context, emit func(sdk.CellBatch) error) error {
	return sdk.StreamCells(ctx, o.inner, func(cells sdk.CellBatch) error {
		cells.Lower, cells.Upper = Scaled(cells.Lower, o.factor), Scaled(cells.Upper, o.factor)
		return emit(cells)
	})
}

func (o *rescaled) Save(context.Context, io.Writer) error { return o.refuse("be saved") }

func (o *rescaled) refuse(action string) error {
	return sdk.Errorf(sdk.ErrUnsupported, "%s cannot %s in another unit: it was built under the %s",
		o.info.Kind, action, metric.Describe(o.inner.Info().Metric))
}

func (o *rescaled) Close() error {
	if closer, ok := o.inner.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
