// Package forward wraps an oracle with hooks that run around its calls, as gRPC's interceptors do.
// It spells out the methods of every capability, so that no wrapper which leaves answers alone has to.
package forward

import (
	"context"
	"io"

	"github.com/geohost/geohost/sdk"
)

// Hooks says what a wrapper does besides forwarding.
type Hooks struct {
	// Call runs around each call, which has so many queries. It runs next, or returns an error to refuse the call.
	Call func(ctx context.Context, queries int, next func(context.Context) error) error
	// Emit, unless nil, runs around the delivery of each chunk of a streamed answer, and must run next.
	Emit func(next func() error) error
}

// Oracle forwards calls to another oracle. It has the methods of every capability,
// and its Info narrows them to those that the other offers.
type Oracle struct {
	inner sdk.Oracle
	info  sdk.Info
	hooks Hooks
	// exactGeometry is read once, as inner may be closed before its wrapper is.
	exactGeometry bool
}

// New wraps inner, and describes it by info. It fills in the capabilities of info.
func New(inner sdk.Oracle, info sdk.Info, hooks Hooks) *Oracle {
	info.Capabilities = sdk.CapabilitiesOf(inner)
	return &Oracle{inner: inner, info: info, hooks: hooks, exactGeometry: sdk.HasExactGeometry(inner)}
}

// Capabilities returns every capability that can be forwarded, which is all of them.
func Capabilities() sdk.Capability { return sdk.CapabilitiesOf(new(Oracle)) }

// unary forwards a call that returns its answer.
func unary[Req, Res any](ctx context.Context, o *Oracle, queries sdk.Queries, req Req,
	ask func(context.Context, sdk.Oracle, Req) (Res, error),
) (res Res, err error) {
	err = o.hooks.Call(ctx, queries.Len(), func(ctx context.Context) (err error) {
		res, err = ask(ctx, o.inner, req)
		return err
	})
	return res, err
}

// hooked returns emit with the Emit hook around it.
func hooked[T any](o *Oracle, emit func(T) error) func(T) error {
	if o.hooks.Emit == nil {
		return emit
	}
	return func(chunk T) error {
		return o.hooks.Emit(func() error { return emit(chunk) })
	}
}

// Info implements [sdk.Oracle].
func (o *Oracle) Info() sdk.Info { return o.info }

// TakesOwnRows implements [sdk.OwnRowsOracle].
func (*Oracle) TakesOwnRows() {}

// ExactGeometry implements [sdk.ExactGeometryOracle].
func (o *Oracle) ExactGeometry() (sdk.Oracle, bool) { return o, o.exactGeometry }

// Nearest implements [sdk.NearestOracle].
func (o *Oracle) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	return unary(ctx, o, req.Queries, req, sdk.Nearest)
}

// Kth implements [sdk.KthOracle].
func (o *Oracle) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	return unary(ctx, o, req.Queries, req, sdk.Kth)
}

// Count implements [sdk.CountOracle].
func (o *Oracle) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	return unary(ctx, o, req.Queries, req, sdk.Count)
}

// RadialCounts implements [sdk.RadialCountsOracle].
func (o *Oracle) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	return unary(ctx, o, req.Queries, req, sdk.RadialCounts)
}

// PairCounts implements [sdk.PairCountsOracle].
func (o *Oracle) PairCounts(ctx context.Context, req sdk.PairCountsRequest) ([]float64, error) {
	return unary(ctx, o, req.Queries, req, sdk.PairCounts)
}

// PowerSums implements [sdk.PowerSumsOracle].
func (o *Oracle) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	return unary(ctx, o, req.Queries, req, sdk.PowerSums)
}

// Sums implements [sdk.SumsOracle].
func (o *Oracle) Sums(ctx context.Context, req sdk.SumsRequest) (sdk.SumsResult, error) {
	return unary(ctx, o, req.Queries, req, sdk.Sums)
}

// Field implements [sdk.FieldOracle].
func (o *Oracle) Field(ctx context.Context, req sdk.FieldRequest) (sdk.Bounds, error) {
	return unary(ctx, o, req.Queries, req, sdk.Field)
}

// Neighbors implements [sdk.NeighborsOracle].
func (o *Oracle) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	return o.hooks.Call(ctx, req.Queries.Len(), func(ctx context.Context) error {
		return sdk.Neighbors(ctx, o.inner, req, hooked(o, emit))
	})
}

// Within implements [sdk.WithinOracle].
func (o *Oracle) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return o.hooks.Call(ctx, req.Queries.Len(), func(ctx context.Context) error {
		return sdk.Within(ctx, o.inner, req, hooked(o, emit))
	})
}

// Items implements [sdk.ItemsOracle].
func (o *Oracle) Items(ctx context.Context, emit func(sdk.Items) error) error {
	return o.hooks.Call(ctx, 0, func(ctx context.Context) error {
		return sdk.StreamItems(ctx, o.inner, hooked(o, emit))
	})
}

// Cells implements [sdk.CellsOracle].
func (o *Oracle) Cells(ctx context.Context, emit func(sdk.CellBatch) error) error {
	return o.hooks.Call(ctx, 0, func(ctx context.Context) error {
		return sdk.StreamCells(ctx, o.inner, hooked(o, emit))
	})
}

// Save implements [sdk.SaveOracle]. Each write counts as a chunk.
func (o *Oracle) Save(ctx context.Context, w io.Writer) error {
	if o.hooks.Emit != nil {
		w = hookedWriter{to: w, hook: o.hooks.Emit}
	}
	return o.hooks.Call(ctx, 0, func(ctx context.Context) error { return sdk.Save(ctx, o.inner, w) })
}

// hookedWriter runs the Emit hook around each write.
type hookedWriter struct {
	to   io.Writer
	hook func(next func() error) error
}

func (w hookedWriter) Write(p []byte) (n int, err error) {
	err = w.hook(func() (err error) {
		n, err = w.to.Write(p)
		return err
	})
	return n, err
}
