// Package future runs work in the background, for any number of callers to wait for.
package future

import (
	"context"

	"github.com/geohost/geohost/host/internal/report"
)

// Future is the result of work that may still be under way.
type Future[T any] struct {
	done  chan struct{}
	value T
	err   error
}

// Start runs work in a new goroutine. A panic there becomes the future's error.
func Start[T any](work func() (T, error)) *Future[T] {
	f := &Future[T]{done: make(chan struct{})}
	go func() {
		defer close(f.done)
		defer report.Recover(&f.err)
		f.value, f.err = work()
	}()
	return f
}

// Wait returns the result, or gives up when ctx ends, even if the work cannot be
// interrupted, as a read from standard input cannot.
func (f *Future[T]) Wait(ctx context.Context) (value T, err error) {
	select {
	case <-f.done:
		return f.value, f.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}

// Done returns a channel that is closed when the work has ended.
func (f *Future[T]) Done() <-chan struct{} { return f.done }

// Value waits for as long as the work takes, and returns its value whether or not it failed.
func (f *Future[T]) Value() T {
	<-f.done
	return f.value
}
