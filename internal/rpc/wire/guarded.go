package wire

import (
	"context"
	"io"

	"github.com/geohost/geohost/internal/rpc/forward"
	"github.com/geohost/geohost/sdk"
)

// guarded is an oracle of this process that may be closed while it is in use.
type guarded struct {
	*forward.Oracle
	close func() error
}

func (g guarded) Close() error { return g.close() }

func (g guarded) ExactGeometry() (sdk.Oracle, bool) { return g, sdk.HasExactGeometry(g.Oracle) }

// Guard takes ownership of o and of the memory that o reads, and returns an oracle that is safe to close at any time. Once
// closed, it refuses new calls. When the last running call ends, it closes o and then memory.
func Guard(o sdk.Oracle, memory io.Closer) sdk.Oracle {
	var open registry
	owned := cleanup{memory.Close}
	if closer, ok := o.(io.Closer); ok {
		owned.add(closer.Close)
	}
	handle := open.add(o, "", &owned)
	whileOpen := func(ctx context.Context, _ int, next func(context.Context) error) error {
		return scoped(func(undo *cleanup) error {
			if _, err := open.acquire(handle, undo); err != nil {
				return sdk.Errorf(sdk.ErrInvalid, "the oracle is closed")
			}
			return next(ctx)
		})
	}
	return &guarded{
		Oracle: forward.New(o, o.Info(), forward.Hooks{Call: whileOpen}),
		close:  func() error { return open.remove(handle) },
	}
}
