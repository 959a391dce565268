package wire

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/geohost/geohost/sdk"
)

// errorClasses maps classes of error to gRPC codes and back. A class comes before any class that it wraps.
var errorClasses = []struct {
	class error
	code  codes.Code
}{
	{sdk.ErrRank, codes.OutOfRange},
	{sdk.ErrUnsupported, codes.Unimplemented},
	{sdk.ErrInvalid, codes.InvalidArgument},
	{context.DeadlineExceeded, codes.DeadlineExceeded},
	{context.Canceled, codes.Canceled},
}

func guardUnary(ctx context.Context, req any, _ *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (res any, err error) {
	err = guard(func() (err error) {
		res, err = handle(ctx, req)
		return err
	})
	return res, err
}

func guardStream(service any, raw grpc.ServerStream, _ *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
	return guard(func() error { return handle(service, raw) })
}

// guard turns a handler's error or panic into a status.
func guard(handle func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			slog.Debug("recovered from a panic", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = status.Error(codes.Internal, text(fmt.Sprint("panic: ", cause)))
		}
	}()
	if err = handle(); err == nil {
		return nil
	}
	for _, entry := range errorClasses {
		if errors.Is(err, entry.class) {
			return status.Error(entry.code, text(err.Error()))
		}
	}
	return err
}

// translate converts the gRPC status of a failed call to an error of the matching class, or to one that names the peer.
func (p *peer) translate(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	failure := status.Convert(err)
	switch failure.Code() {
	case codes.Unavailable:
		return p.blame(errors.New(failure.Message()), true)
	case codes.Unauthenticated:
		return sdk.Errorf(sdk.ErrInvalid, "%s: %s", p.name, failure.Message())
	case codes.Internal:
		return p.blame(errors.New(failure.Message()), false)
	}
	for _, entry := range errorClasses {
		// A cancellation that the caller did not ask for is a plain failure.
		if entry.code == failure.Code() && entry.code != codes.Canceled {
			return sdk.Errorf(entry.class, "%s", failure.Message())
		}
	}
	return &ReportedError{peer: p.name, message: failure.Message()}
}

// ReportedError is an error of no class that the other process returned from a call.
// A crash, a panic, a timeout or a malformed answer is never one.
type ReportedError struct{ peer, message string }

func (e *ReportedError) Error() string { return e.peer + ": " + e.message }

// blame returns an error that says that the peer failed. The argument lost is true if the connection broke.
func (p *peer) blame(err error, lost bool) error {
	if p.explain != nil {
		err = p.explain(err, lost)
	}
	return fmt.Errorf("%s failed: %w", p.name, err)
}

func (p *peer) faultf(format string, args ...any) error {
	return p.blame(fmt.Errorf("faulty answer: "+format, args...), false)
}
