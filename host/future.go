package host

import "context"

// future is the result of work in the background.
type future[T any] struct {
	done  chan struct{}
	value T
	err   error
}

func begin[T any](work func() (T, error)) *future[T] {
	f := &future[T]{done: make(chan struct{})}
	go func() {
		defer close(f.done)
		defer recoverTo(&f.err)
		f.value, f.err = work()
	}()
	return f
}

// wait returns the result, or gives up when ctx ends, even if the work cannot be
// interrupted, as a read from standard input cannot.
func (f *future[T]) wait(ctx context.Context) (value T, err error) {
	select {
	case <-f.done:
		return f.value, f.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}
