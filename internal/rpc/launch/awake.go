package launch

import (
	"context"
	"time"
)

// The host measures a plugin's time in steps that it sleeps through one by one, and not by the
// clock, which runs on while the host is suspended. A suspension of any length then costs one step.
const (
	// steps is how many make up a limit, so a limit is kept to within 2%.
	steps = 50
	// shortestStep keeps a tiny limit from spinning the processor.
	shortestStep = time.Millisecond
)

// sleepStep sleeps through one step of limit, and tells whether it did so before done was closed.
func sleepStep(limit time.Duration, done <-chan struct{}) bool {
	select {
	case <-done:
		return false
	case <-time.After(max(limit/steps, shortestStep)):
		return true
	}
}

// await tells whether done is closed before the host has been awake for limit.
func await(done <-chan struct{}, limit time.Duration) bool {
	for range steps {
		if !sleepStep(limit, done) {
			return true
		}
	}
	return closed(done)
}

// withAwakeTimeout returns a context that ends, with the cause [context.DeadlineExceeded], once the host has been awake for limit.
func withAwakeTimeout(parent context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	go func() {
		if !await(ctx.Done(), limit) {
			cancel(context.DeadlineExceeded)
		}
	}()
	return ctx, func() { cancel(nil) }
}
