// Package parallel spreads independent tasks over the cores.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
)

type limitKey struct{}

// WithLimit returns a context under which each call of [Spans] uses at most so many goroutines.
func WithLimit(ctx context.Context, goroutines int) context.Context {
	return context.WithValue(ctx, limitKey{}, max(goroutines, 1))
}

// Limit returns how many goroutines one call may use.
func Limit(ctx context.Context) int {
	if goroutines, ok := ctx.Value(limitKey{}).(int); ok {
		return min(goroutines, runtime.GOMAXPROCS(0))
	}
	return runtime.GOMAXPROCS(0)
}

// Spans cuts 0..n into spans of a fixed size and calls do on each, from up to
// GOMAXPROCS goroutines. The spans do not depend on the number of cores, so work
// that is shared only within a span gives the same result on any machine.
//
// It stops early when ctx is cancelled or a call fails, and returns the error of
// the lowest span that failed. A panic in do becomes an error.
func Spans(ctx context.Context, n, size int, do func(from, to int) error) error {
	return Overlapped(ctx, n, size, 1, do)
}

// Overlapped is [Spans] with so many goroutines for each core. It is for work that mostly waits for another process.
func Overlapped(ctx context.Context, n, size, perCore int, do func(from, to int) error) error {
	if n <= size {
		if err := ctx.Err(); err != nil || n == 0 {
			return err
		}
		return guarded(do, 0, n)
	}
	var (
		next     atomic.Int64
		workers  sync.WaitGroup
		mu       sync.Mutex
		failedAt = n
		failure  error
	)
	work := func() {
		for ctx.Err() == nil {
			from := int(next.Add(int64(size))) - size
			if from >= n {
				return
			}
			if err := guarded(do, from, min(from+size, n)); err != nil {
				next.Add(int64(n))
				mu.Lock()
				if from < failedAt {
					failedAt, failure = from, err
				}
				mu.Unlock()
			}
		}
	}
	// The caller is one of the workers, so short work does not wait for another thread to wake.
	for range min(perCore*Limit(ctx), (n+size-1)/size) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return err
	}
	return failure
}

func guarded(do func(from, to int) error, from, to int) error {
	return Guard(func() error { return do(from, to) })
}

// Guard calls do, and returns a panic in it as an error.
func Guard(do func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return do()
}
