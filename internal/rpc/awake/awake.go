// Package awake measures timeouts in the time for which this process is running.
//
// The clock runs on while a process is suspended, as by Ctrl-Z, so on resuming it would blame
// a healthy peer for the silence. This package counts short sleeps instead, and a suspension of
// any length then costs one of them.
package awake

import (
	"context"
	"time"
)

const (
	// StepsPerLimit is how many steps make up a time limit, which is thus kept to within 2%.
	StepsPerLimit = 50
	// shortestStep keeps a tiny limit from spinning the processor.
	shortestStep = time.Millisecond
)

// SleepStep sleeps for one step of limit. It returns false at once if done is closed.
func SleepStep(limit time.Duration, done <-chan struct{}) bool {
	select {
	case <-done:
		return false
	case <-time.After(max(limit/StepsPerLimit, shortestStep)):
		return true
	}
}

// Expires waits until limit has passed, and returns true, or until done is closed, and returns false.
// Unless restart is nil, it is called after each step, and the time starts again whenever it returns true.
func Expires(limit time.Duration, done <-chan struct{}, restart func() bool) bool {
	for steps := 0; steps < StepsPerLimit; {
		if !SleepStep(limit, done) {
			return false
		}
		steps++
		if restart != nil && restart() {
			steps = 0
		}
	}
	select {
	case <-done: // It was closed as the last step ended.
		return false
	default:
		return true
	}
}

// WithTimeout returns a context that is cancelled, with the cause [context.DeadlineExceeded], once limit has passed.
func WithTimeout(parent context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	go func() {
		if Expires(limit, ctx.Done(), nil) {
			cancel(context.DeadlineExceeded)
		}
	}()
	return ctx, func() { cancel(nil) }
}
