package sdk

import (
	"context"
	"runtime"

	"github.com/geohost/geohost/internal/parallel"
)

// A thread takes a span of calls at a time.
const (
	// spansPerThread is enough spans to even out calls of unequal cost.
	spansPerThread = 8
	// uncheckedCalls is the most calls in a row that do not heed cancelling.
	uncheckedCalls = 64
)

// Parallel calls do(i) for each i from 0 to n-1, such as the queries of a batch, on all the
// threads that the process may use. The calls run at once and in no order, so each should write
// only its own part of a result that was allocated beforehand.
//
// It stops early when ctx is cancelled, and returns ctx's error, or when calls fail, and returns
// the error of the lowest i. A panic in do becomes an error. No call outlasts it.
func Parallel(ctx context.Context, n int, do func(i int) error) error {
	span := max(1, min(n/(spansPerThread*runtime.GOMAXPROCS(0)), uncheckedCalls))
	return parallel.Spans(ctx, n, span, func(from, to int) error {
		for i := from; i < to; i++ {
			if err := do(i); err != nil {
				return err
			}
		}
		return nil
	})
}
