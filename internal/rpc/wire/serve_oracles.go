package wire

import (
	"bufio"
	"context"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// oraclesServer answers questions about the oracles of a registry, and can do nothing else.
type oraclesServer struct {
	pb.UnimplementedOraclesServer
	open *registry
	// public tells that clients come over the network, so their requests are limited in size and may not save an oracle.
	public bool
}

func (srv oraclesServer) Describe(_ context.Context, handle *pb.Handle) (info *pb.Info, err error) {
	err = scoped(func(undo *cleanup) error {
		e, err := srv.open.acquire(handle.Oracle, undo)
		if err != nil {
			return err
		}
		info = e.describe()
		info.Following = srv.open.describeFollowing(handle, undo)
		return nil
	})
	return info, err
}

func (e *entry) describe() *pb.Info {
	info := infoToWire(e.info)
	info.ExactGeometry = sdk.HasExactGeometry(e.oracle)
	return info
}

func (srv oraclesServer) Ask(raw pb.Oracles_AskServer) error {
	return srv.open.reply(raw, func(ctx context.Context, s *stream, header *pb.Frame, undo *cleanup) error {
		if header.GetQuestion() == nil {
			return s.faultf("the first frame is not a question")
		}
		e, err := srv.open.acquire(header.GetQuestion().Oracle, undo)
		if err != nil {
			return err
		}
		q := questionFromWire(header.GetQuestion())
		s.limited, s.sendsCompact = srv.public, header.GetQuestion().Compact
		if err := s.receiveOnly(q.layout()); err != nil {
			return err
		}
		if err := q.checkPublic(e.info.Dim); err != nil && srv.public {
			return err
		}
		collectGarbageBefore(q.queries)
		if q.capability == sdk.CanSave {
			return save(ctx, s, e.oracle)
		}
		return respond(ctx, e.oracle, q, s.sendBatch)
	})
}

// save sends an oracle's saved form as data frames, with no batch header.
func save(ctx context.Context, s *stream, o sdk.Oracle) error {
	w := bufio.NewWriterSize(s, chunkSize)
	if err := sdk.Save(ctx, o, w); err != nil {
		return err
	}
	return w.Flush()
}

// respond asks o the question, and sends the answer as one or more batches.
func respond(ctx context.Context, o sdk.Oracle, q question, send func(batch) error) error {
	switch q.capability {
	case sdk.CanNeighbors:
		req := sdk.NeighborsRequest{Queries: q.queries, K: q.singleK(), Radius: q.radius, Geometry: q.geometry}
		return sdk.Neighbors(ctx, o, req, sender(send, listingLayout))
	case sdk.CanWithin:
		req := sdk.WithinRequest{Queries: q.queries, Radius: q.radius, Geometry: q.geometry}
		return sdk.Within(ctx, o, req, sender(send, listingLayout))
	case sdk.CanSums:
		return respondSums(ctx, o, q, send)
	case sdk.CanItems:
		return sdk.StreamItems(ctx, o, sender(send, itemsLayout))
	case sdk.CanCells:
		return sdk.StreamCells(ctx, o, sender(send, cellsLayout))
	}
	a, err := answerBounds(ctx, o, q)
	if err != nil {
		return err
	}
	a.compact()
	return send(a.layout().batch())
}

func sender[T any](send func(batch) error, layoutOf func(*T) layout) func(T) error {
	return func(part T) error { return send(layoutOf(&part).batch()) }
}

// answerBounds asks o a question that is answered with bounds.
func answerBounds(ctx context.Context, o sdk.Oracle, q question) (a answer, err error) {
	switch q.capability {
	case sdk.CanNearest:
		res, err := sdk.Nearest(ctx, o, sdk.NearestRequest{Queries: q.queries, Eps: q.eps})
		return answer{res.Bounds, sdk.Items{Rows: res.Rows, Points: res.Points}}, err
	case sdk.CanKth:
		res, err := sdk.Kth(ctx, o, sdk.KthRequest{Queries: q.queries, K: q.k, Eps: q.eps, Geometry: q.geometry})
		return answer{res.Bounds, res.Witnesses}, err
	case sdk.CanCount:
		a.Bounds, err = sdk.Count(ctx, o, sdk.CountRequest{Queries: q.queries, Radius: q.radius, Eps: q.eps, Ceiling: q.ceiling})
	case sdk.CanRadialCounts:
		a.Bounds, err = sdk.RadialCounts(ctx, o, sdk.RadialCountsRequest{Queries: q.queries, Radii: q.radii, Eps: q.eps})
	case sdk.CanPairCounts:
		a.Value, err = sdk.PairCounts(ctx, o, sdk.PairCountsRequest{Queries: q.queries, Weights: q.weights, Radii: q.radii})
	case sdk.CanPowerSums:
		a.Bounds, err = sdk.PowerSums(ctx, o, sdk.PowerSumsRequest{Queries: q.queries, K: q.singleK(), Power: q.power, Eps: q.eps})
	case sdk.CanField:
		a.Bounds, err = sdk.Field(ctx, o, sdk.FieldRequest{Queries: q.queries})
	default:
		err = sdk.Errorf(sdk.ErrUnsupported, "the question asks for an unknown capability")
	}
	return a, err
}
