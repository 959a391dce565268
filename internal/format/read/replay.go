package read

import (
	"context"
	"sync"

	"github.com/geohost/geohost/internal/format/decode"
)

// Replay lets several readers see the same bytes, even those of a pipe. The zero value
// is ready, and takes its path from its first reader. It is safe for concurrent use.
type Replay struct {
	once     sync.Once
	original *decode.Original
	err      error
}

func (o Options) openInput(ctx context.Context) (*decode.Input, error) {
	r := o.Replay
	if r == nil {
		return decode.OpenInput(ctx, o.Path, o.Stdin)
	}
	r.once.Do(func() { r.original, r.err = decode.OpenOriginal(ctx, o.Path, o.Stdin) })
	if r.err != nil {
		return nil, r.err
	}
	return r.original.Open(ctx)
}

// Close releases the bytes. If a pipe is still being copied, the context of its reader must have ended.
func (r *Replay) Close() {
	r.once.Do(func() { r.err = context.Canceled })
	if r.original != nil {
		_ = r.original.Close() // Nothing was written that could be lost.
	}
}
