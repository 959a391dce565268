package wire

import (
	"context"
	"errors"
	"io"
	"sync"

	"google.golang.org/grpc"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// peer is the client's view of another process that serves oracles.
type peer struct {
	// name identifies the process in error messages.
	name    string
	oracles pb.OraclesClient
	// explain is the Explain function of [Remote], and may be nil.
	explain func(err error, lost bool) error
	// proxies holds each open *proxy by handle.
	proxies sync.Map
}

// method is a generated gRPC method that opens a bidirectional stream of frames.
type method func(context.Context, ...grpc.CallOption) (grpc.BidiStreamingClient[pb.Frame, pb.Frame], error)

// call sends a header and a batch, and then has read receive the answer. If read
// returns before the stream ends, the call is cancelled.
func (p *peer) call(ctx context.Context, start method, header *pb.Frame, request layout, read func(*stream) error) error {
	return p.callInParts(ctx, start, header, nil, request, nil, read)
}

// callInParts is like [peer.call], but if more is not nil it also sends each of those parts as a batch.
// Unless nil, values are those of the columns that a task's parameters name, and go first.
func (p *peer) callInParts(ctx context.Context, start method, header *pb.Frame, values sdk.Table, request layout, more *Parts,
	read func(*stream) error,
) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	raw, err := start(ctx)
	if err != nil {
		return p.translate(ctx, err)
	}
	s := &stream{end: caller{ClientStream: raw, peer: p, ctx: ctx}, takesCompact: header.GetQuestion().GetCompact()}
	if err = s.send(header); err == nil && values != nil {
		err = s.sendBatch(batch{columns: values})
	}
	if err == nil {
		err = s.sendBatch(request.batch())
	}
	for more != nil && err == nil {
		part, ok, failure := more.Next()
		if failure != nil {
			return failure
		}
		if !ok {
			break
		}
		err = s.sendBatch(itemsLayout(&part).batch())
	}
	if err == nil {
		err = raw.CloseSend()
	}
	// A send returns io.EOF if the server has ended the call. The call's status then comes from the next read.
	if err != nil && !errors.Is(err, io.EOF) {
		return p.translate(ctx, err)
	}
	return read(s)
}

// caller is the client's end of a stream.
type caller struct {
	grpc.ClientStream
	*peer
	ctx context.Context
}

func (c caller) RecvMsg(m any) error {
	// The context is checked first, because after a cancellation gRPC still delivers the frames that it has buffered.
	if err := c.ctx.Err(); err != nil {
		return err
	}
	err := c.ClientStream.RecvMsg(m)
	if err == nil || errors.Is(err, io.EOF) {
		return err
	}
	return c.translate(c.ctx, err)
}

func (c caller) handleReport(frame *pb.Frame) {
	switch body := frame.GetBody().(type) {
	case *pb.Frame_Note:
		sdk.Notef(c.ctx, "%s", body.Note)
	case *pb.Frame_Progress:
		sdk.Progress(c.ctx, body.Progress.GetStage(), body.Progress.GetDone(), body.Progress.GetTotal())
	case *pb.Frame_Probes:
		for handle, total := range body.Probes.GetTotals() {
			if o, ok := c.proxies.Load(handle); ok {
				o.(*proxy).recordDirect(total)
			}
		}
	}
}
