package launch

import (
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/status"

	"github.com/geohost/geohost/internal/rpc/awake"
	"github.com/geohost/geohost/internal/rpc/wire/pb"
)

// watchdog finds that a plugin hangs: a call has waited on it for the whole of the limit,
// with the host awake, and with the plugin waiting for nothing from the host.
type watchdog struct {
	limit time.Duration

	mu sync.Mutex
	// waits holds, for each wait on the plugin, the steps that it has lasted.
	waits map[*int]struct{}
	// pendingInputs counts the answers that the plugin is waiting for from its inputs.
	pendingInputs int
	// paused tells that it has waited for one during this step.
	paused bool
}

func newWatchdog(limit time.Duration) *watchdog {
	return &watchdog{limit: limit, waits: map[*int]struct{}{}}
}

// hangs returns true once the plugin hangs, or false once it has exited.
func (w *watchdog) hangs(exited <-chan struct{}) bool {
	for awake.SleepStep(w.limit, exited) {
		if w.step() {
			return true
		}
	}
	return false
}

// step adds a step to every wait, and tells whether one is over the limit. A wait's first step is only a part of one.
func (w *watchdog) step() (overdue bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for lasted := range w.waits {
		*lasted++
		if w.paused {
			*lasted = 0
		}
		overdue = overdue || *lasted > awake.StepsPerLimit
	}
	w.paused = w.pendingInputs > 0
	return overdue
}

// wait begins a wait on the plugin.
func (w *watchdog) wait() (end func()) {
	lasted := new(int)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.waits[lasted] = struct{}{}
	return func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.waits, lasted)
	}
}

// addPending adds n to the answers that the plugin is waiting for, until end is called.
func (w *watchdog) addPending(n int) (end func()) {
	add := func(n int) {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.pendingInputs += n
		w.paused = w.paused || w.pendingInputs > 0
	}
	add(n)
	return func() { add(-n) }
}

func (w *watchdog) dialOptions() []grpc.DialOption {
	return []grpc.DialOption{grpc.WithChainUnaryInterceptor(w.unary), grpc.WithChainStreamInterceptor(w.stream)}
}

// isWatched leaves out go-plugin's own streams, which are idle for good, and the call that is part of starting.
func isWatched(method string) bool {
	return strings.HasPrefix(method, "/geohost.") && method != pb.Plugin_Describe_FullMethodName
}

// hasFixedLimit tells whether a call's deadline is a limit on the plugin, and not a caller's own.
func hasFixedLimit(method string) bool {
	return method == pb.Plugin_Derive_FullMethodName || method == pb.Plugin_Check_FullMethodName || method == pb.Plugin_Close_FullMethodName
}

func (w *watchdog) unary(ctx context.Context, method string, req, res any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, opts ...grpc.CallOption) error {
	if isWatched(method) {
		defer w.wait()()
	}
	deadline, limited := ctx.Deadline()
	if !limited || !hasFixedLimit(method) {
		return invoke(ctx, method, req, res, conn, opts...)
	}
	// The deadline would pass while the host is suspended.
	limitedCtx, cancel := awake.WithTimeout(context.WithoutCancel(ctx), time.Until(deadline))
	defer cancel()
	err := invoke(limitedCtx, method, req, res, conn, opts...)
	if cause := context.Cause(limitedCtx); err != nil && errors.Is(cause, context.DeadlineExceeded) {
		return status.FromContextError(cause).Err()
	}
	return err
}

func (w *watchdog) stream(ctx context.Context, desc *grpc.StreamDesc, conn *grpc.ClientConn, method string, start grpc.Streamer, opts ...grpc.CallOption) (grpc.ClientStream, error) {
	if !isWatched(method) {
		return start(ctx, desc, conn, method, opts...)
	}
	defer w.wait()()
	stream, err := start(ctx, desc, conn, method, opts...)
	if err != nil {
		return nil, err
	}
	return watchedStream{stream, w}, nil
}

// watchedStream is a stream on which each message is a wait of its own, so progress shows that a plugin is alive.
type watchedStream struct {
	grpc.ClientStream
	watchdog *watchdog
}

func (w watchedStream) SendMsg(m any) error {
	defer w.watchdog.wait()()
	return w.ClientStream.SendMsg(m)
}

func (w watchedStream) RecvMsg(m any) error {
	defer w.watchdog.wait()()
	return w.ClientStream.RecvMsg(m)
}
