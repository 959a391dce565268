package wire

import (
	"context"
	"io"

	"github.com/geohost/geohost/sdk"
)

// forwarder stands for an oracle of this process. It has every capability's method, narrowed by its Info.
type forwarder struct {
	info sdk.Info
	// around runs each call, which asks so many queries, on the oracle, or refuses it.
	around func(queries int, call func(sdk.Oracle) error) error
}

// forward makes a call that returns a result.
func forward[Req, Res any](ctx context.Context, f forwarder, queries sdk.Queries, req Req,
	ask func(context.Context, sdk.Oracle, Req) (Res, error),
) (res Res, err error) {
	err = f.around(queries.Len(), func(o sdk.Oracle) (err error) {
		res, err = ask(ctx, o, req)
		return err
	})
	return res, err
}

func (f forwarder) Info() sdk.Info { return f.info }

func (forwarder) TakesOwnRows() {}

func (f forwarder) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	return forward(ctx, f, req.Queries, req, sdk.Nearest)
}

func (f forwarder) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	return forward(ctx, f, req.Queries, req, sdk.Kth)
}

func (f forwarder) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	return forward(ctx, f, req.Queries, req, sdk.Count)
}

func (f forwarder) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	return forward(ctx, f, req.Queries, req, sdk.RadialCounts)
}

func (f forwarder) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	return forward(ctx, f, req.Queries, req, sdk.PowerSums)
}

func (f forwarder) Field(ctx context.Context, req sdk.FieldRequest) (sdk.Bounds, error) {
	return forward(ctx, f, req.Queries, req, sdk.Field)
}

func (f forwarder) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	return f.around(req.Queries.Len(), func(o sdk.Oracle) error { return sdk.Neighbors(ctx, o, req, emit) })
}

func (f forwarder) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return f.around(req.Queries.Len(), func(o sdk.Oracle) error { return sdk.Within(ctx, o, req, emit) })
}

func (f forwarder) Items(ctx context.Context, emit func(sdk.Items) error) error {
	return f.around(0, func(o sdk.Oracle) error { return sdk.StreamItems(ctx, o, emit) })
}

func (f forwarder) Cells(ctx context.Context, emit func(sdk.CellBatch) error) error {
	return f.around(0, func(o sdk.Oracle) error { return sdk.StreamCells(ctx, o, emit) })
}

func (f forwarder) Save(ctx context.Context, w io.Writer) error {
	return f.around(0, func(o sdk.Oracle) error { return sdk.Save(ctx, o, w) })
}
