package filter

import (
	"context"
	"errors"
)

// mismatch is the panic by which a term reports a value of the wrong kind, so that none need return an error.
type mismatch string

// interruption is the panic by which a term gives up once the context has ended.
type interruption struct{}

// guard runs terms until ctx ends, and returns their mismatch as an error.
func (f *Filter) guard(ctx context.Context, evaluate func()) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	stopWatching := context.AfterFunc(ctx, func() { f.interrupted.Store(true) })
	defer stopWatching()
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case mismatch:
			err = errors.New(string(cause))
		case interruption:
			err = ctx.Err()
		default:
			panic(cause)
		}
	}()
	evaluate()
	return nil
}

// stopIfInterrupted is cheap enough to call for each term, as even one row can take long.
func (f *Filter) stopIfInterrupted() {
	if f.interrupted.Load() {
		panic(interruption{})
	}
}
