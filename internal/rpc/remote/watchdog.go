package remote

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/geohost/geohost/internal/rpc/awake"
)

var errSilent = errors.New("the server is silent")

// watchdog cancels the calls to a server that has stopped responding. A server that is only busy still answers
// health checks, so a call may take as long as it needs. gRPC's keepalive pings cannot serve here, because by
// default a server disconnects a client that pings more than once in five minutes.
type watchdog struct {
	timeout time.Duration
	// heard counts the messages from the server.
	heard atomic.Int64
	// probing tells that a health check is under way.
	probing atomic.Bool
}

func (w *watchdog) dialOptions() []grpc.DialOption {
	return []grpc.DialOption{grpc.WithChainUnaryInterceptor(w.unary), grpc.WithChainStreamInterceptor(w.stream)}
}

// watch returns a child of ctx that is cancelled with errSilent if the server is silent
// for the timeout. The caller must cancel ctx, to stop the timer.
func (w *watchdog) watch(ctx context.Context, conn *grpc.ClientConn) context.Context {
	ctx, cancel := context.WithCancelCause(ctx)
	lastHeard := w.heard.Load()
	heardOrProbe := func() bool {
		if heard := w.heard.Load(); heard != lastHeard {
			lastHeard = heard
			return true
		}
		go w.probe(ctx, conn)
		return false
	}
	go func() {
		if awake.Expires(w.timeout, ctx.Done(), heardOrProbe) {
			cancel(errSilent)
		}
	}()
	return ctx
}

// probe asks for the server's health. Any reply will do, even a refusal.
func (w *watchdog) probe(ctx context.Context, conn *grpc.ClientConn) {
	if !w.probing.CompareAndSwap(false, true) {
		return
	}
	defer w.probing.Store(false)
	_, err := grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{})
	if ctx.Err() == nil && status.Code(err) != codes.Unavailable {
		w.heard.Add(1)
	}
}

// explain replaces the error of a call that the watchdog ended.
func (w *watchdog) explain(ctx context.Context, err error) error {
	if status.Code(err) == codes.Canceled && errors.Is(context.Cause(ctx), errSilent) {
		return status.Errorf(codes.Unavailable, "no sign of life for %v", w.timeout)
	}
	return err
}

func (w *watchdog) unary(ctx context.Context, method string, req, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, opts ...grpc.CallOption) error {
	if !isQuery(method) {
		return invoke(ctx, method, req, reply, conn, opts...)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ctx = w.watch(ctx, conn)
	return w.explain(ctx, invoke(ctx, method, req, reply, conn, opts...))
}

// stream watches a streaming call. It need not cancel the context, as package wire cancels that of every call that it makes.
func (w *watchdog) stream(ctx context.Context, desc *grpc.StreamDesc, conn *grpc.ClientConn, method string, start grpc.Streamer, opts ...grpc.CallOption) (grpc.ClientStream, error) {
	ctx = w.watch(ctx, conn)
	stream, err := start(ctx, desc, conn, method, opts...)
	if err != nil {
		return nil, w.explain(ctx, err)
	}
	return watchedStream{stream, w, ctx}, nil
}

// watchedStream records each message received. It does not wrap SendMsg, which returns only io.EOF once the call has ended.
type watchedStream struct {
	grpc.ClientStream
	watchdog *watchdog
	ctx      context.Context
}

func (s watchedStream) RecvMsg(m any) error {
	err := s.ClientStream.RecvMsg(m)
	if err == nil {
		s.watchdog.heard.Add(1)
	}
	return s.watchdog.explain(s.ctx, err)
}
