package wire

import (
	"context"
	"io"

	"github.com/geohost/geohost/sdk"
)

// Probes returns how many queries have been asked of an oracle that a [Client]
// opened: by the host, by other plugins, and by other kinds in its own process,
// whose share arrives as each call ends. It returns 0 for any other oracle.
func Probes(o sdk.Oracle) int64 {
	if p, ok := o.(*proxy); ok {
		return p.asked.Load() + p.direct.Load()
	}
	return 0
}

// noteDirect keeps the highest total, as reports of concurrent calls come in any order.
func (p *proxy) noteDirect(total int64) {
	for known := p.direct.Load(); total > known && !p.direct.CompareAndSwap(known, total); {
		known = p.direct.Load()
	}
}

// sibling is an oracle as an input to another kind in its process. It counts the queries.
type sibling struct{ *entry }

func (s sibling) probed(q sdk.Queries) sdk.Oracle {
	s.direct.Add(int64(q.Len()))
	return s.oracle
}

func (s sibling) Info() sdk.Info { return s.info }

func (s sibling) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	return sdk.Nearest(ctx, s.probed(req.Queries), req)
}

func (s sibling) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	return sdk.Kth(ctx, s.probed(req.Queries), req)
}

func (s sibling) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	return sdk.Count(ctx, s.probed(req.Queries), req)
}

func (s sibling) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	return sdk.Neighbors(ctx, s.probed(req.Queries), req, emit)
}

func (s sibling) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return sdk.Within(ctx, s.probed(req.Queries), req, emit)
}

func (s sibling) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	return sdk.PowerSums(ctx, s.probed(req.Queries), req)
}

func (s sibling) Field(ctx context.Context, req sdk.FieldRequest) (sdk.Bounds, error) {
	return sdk.Field(ctx, s.probed(req.Queries), req)
}

func (s sibling) Items(ctx context.Context, emit func(sdk.Items) error) error {
	return sdk.StreamItems(ctx, s.oracle, emit)
}

func (s sibling) Cells(ctx context.Context, emit func(sdk.CellBatch) error) error {
	return sdk.StreamCells(ctx, s.oracle, emit)
}

func (s sibling) Save(ctx context.Context, w io.Writer) error { return sdk.Save(ctx, s.oracle, w) }
