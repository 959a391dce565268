package remote

import (
	"context"
	"crypto/subtle"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
)

const (
	// maxStreams limits the query streams that are open, whether running or queued. It
	// also limits, separately, those of health and reflection.
	maxStreams = 256
	// requestTime limits how long a request may take, from when it first runs.
	requestTime = 10 * time.Minute
)

var (
	errBusy     = status.Error(codes.ResourceExhausted, "the server has too many requests; try again")
	errTooLong  = status.Error(codes.DeadlineExceeded, "the request took too long")
	errStopping = status.Error(codes.Unavailable, "the server is stopping")
)

// isQuery reports whether a method belongs to geohost's protocol, rather than to the health or reflection service.
func isQuery(method string) bool { return strings.HasPrefix(method, "/geohost.") }

func (s *Server) authorize(ctx context.Context) error {
	given := strings.Join(metadata.ValueFromIncomingContext(ctx, "authorization"), "")
	if s.token != "" && subtle.ConstantTimeCompare([]byte(given), []byte("Bearer "+s.token)) != 1 {
		if client, ok := peer.FromContext(ctx); ok {
			s.refusals.add(client.Addr.String())
		}
		return status.Error(codes.Unauthenticated, "the token is missing or wrong")
	}
	return nil
}

func (s *Server) guardUnary(ctx context.Context, req any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
	if info.FullMethod != grpc_health_v1.Health_Check_FullMethodName {
		if err := s.authorize(ctx); err != nil {
			return nil, err
		}
	}
	return handle(ctx, req)
}

func (s *Server) guardStream(srv any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
	if err := s.authorize(stream.Context()); err != nil {
		return err
	}
	// Health watches and reflection streams may stay open indefinitely, so they have a separate limit and cannot crowd out queries.
	slots := s.watches
	if isQuery(info.FullMethod) {
		slots = s.queries
	}
	select {
	case slots <- struct{}{}:
		defer func() { <-slots }()
	default:
		return errBusy
	}
	if !isQuery(info.FullMethod) {
		return runUntil(s.serving, func() error { return handle(srv, stream) })
	}
	r := s.scheduler.newRequest(stream)
	defer s.scheduler.finish(r)
	if err := s.scheduler.awaitTurn(r); err != nil {
		return err
	}
	defer time.AfterFunc(requestTime, func() { r.cancel(errTooLong) }).Stop()
	return runUntil(r.ctx, func() error { return handle(srv, r) })
}

// runUntil runs a stream's handler, but returns ctx's cause as soon as ctx is cancelled. gRPC then
// closes the stream, which unblocks a handler that is waiting for its client.
func runUntil(ctx context.Context, handle func() error) error {
	done := make(chan error, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- status.Errorf(codes.Internal, "panic: %v", cause)
			}
		}()
		done <- handle()
	}()
	select {
	case err := <-done:
		if err == nil || ctx.Err() == nil {
			return err
		}
	case <-ctx.Done():
	}
	return context.Cause(ctx)
}

// refuseUnknown handles the methods that a server lacks, so that they too pass the check of the token.
func refuseUnknown(_ any, stream grpc.ServerStream) error {
	method, _ := grpc.MethodFromServerStream(stream)
	return status.Errorf(codes.Unimplemented, "unknown method %q", method)
}
