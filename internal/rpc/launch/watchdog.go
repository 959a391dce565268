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

// watchdog detects a hung plugin: one that has kept a call waiting for the whole time limit. The time is measured
// by package awake, and starts again whenever the plugin is itself waiting for an input.
type watchdog struct {
	limit time.Duration

	mu sync.Mutex
	// waits holds a counter for each send, receive or call that is blocked on the plugin. It counts the timer's steps so far.
	waits map[*int]struct{}
	// pendingInputs counts the answers that the plugin is waiting for from its inputs.
	pendingInputs int
	// paused tells that pendingInputs has been positive at some time in the current step.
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

// step advances every wait's counter, and reports whether one is over the limit. A wait begins in
// the middle of a step, so it is allowed one step more than the limit has.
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

// wait starts timing an operation that blocks on the plugin, until end is called.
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

// addPending adds n to pendingInputs until end is called. A call to an input adds 1,
// and subtracts it again while it is blocked on the plugin.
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

// isWatched reports whether the watchdog times a method. It does not time go-plugin's own
// streams, which are normally idle, or Describe, which startTimeout covers.
func isWatched(method string) bool {
	return strings.HasPrefix(method, "/geohost.") && method != pb.Plugin_Describe_FullMethodName
}

// hasFixedLimit reports whether a method's deadline is one of package wire's fixed timeouts, rather than one that a caller set.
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
	// A context's deadline would pass while the host is suspended, so it is replaced with a timeout of package awake.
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

// watchedStream times each message separately, so a plugin that reports progress never times out.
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
