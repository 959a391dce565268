package wire

import (
	"cmp"
	"context"
	"sync"
	"time"

	"google.golang.org/grpc"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// progressInterval is the least time between two reports from the middle of a stage.
const progressInterval = 50 * time.Millisecond

// reply runs the server's side of a streaming call. It reads the header and passes it to handle, with a context whose
// notes and progress go to the client, and a cleanup stack that runs when handle returns.
func (r *registry) reply(raw grpc.ServerStream, handle func(context.Context, *stream, *pb.Frame, *cleanup) error) error {
	end := &callee{ServerStream: raw}
	s := &stream{end: end}
	defer func() {
		s.sending.Lock()
		defer s.sending.Unlock()
		end.returned = true
	}()
	header, err := s.receive()
	if err != nil {
		return s.eofAsFault("a header", err)
	}
	ctx := sdk.WithReporter(raw.Context(), &reporter{stream: s, quiet: header.GetTask().GetQuiet(), sent: time.Now()})
	err = scoped(func(undo *cleanup) error { return handle(ctx, s, header, undo) })
	if totals := r.directProbes(); len(totals) > 0 {
		err = cmp.Or(err, s.send(&pb.Frame{Body: &pb.Frame_Probes{Probes: &pb.Probes{Totals: totals}}}))
	}
	return err
}

// callee is the server's end of a stream.
type callee struct {
	grpc.ServerStream
	// returned is set when the handler returns. gRPC forbids sending after that, which a leftover goroutine might try.
	returned bool
}

func (c *callee) SendMsg(m any) error {
	if c.returned {
		return context.Canceled
	}
	if err := c.Context().Err(); err != nil {
		return err
	}
	return c.ServerStream.SendMsg(m)
}

func (*callee) handleReport(*pb.Frame) {}

func (*callee) faultf(format string, args ...any) error {
	return sdk.Errorf(sdk.ErrInvalid, "malformed request: "+format, args...)
}

// reporter passes notes and progress to the caller. It ignores a broken stream,
// which the call learns of through its context.
type reporter struct {
	stream *stream
	// quiet tells that even the start and the end of a stage wait for progressInterval.
	quiet bool

	mu    sync.Mutex
	stage string
	sent  time.Time
}

func (r *reporter) Note(note string) {
	_ = r.stream.send(&pb.Frame{Body: &pb.Frame_Note{Note: text(note)}})
}

func (r *reporter) Progress(stage string, done, total int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	midStage := stage == r.stage && done != total
	if (midStage || r.quiet) && time.Since(r.sent) < progressInterval {
		return
	}
	r.stage, r.sent = stage, time.Now()
	_ = r.stream.send(&pb.Frame{Body: &pb.Frame_Progress{Progress: &pb.Progress{Stage: text(stage), Done: done, Total: total}}})
}
