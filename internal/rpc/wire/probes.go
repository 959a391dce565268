package wire

import (
	"context"

	"github.com/geohost/geohost/internal/rpc/forward"
	"github.com/geohost/geohost/sdk"
)

// Probes returns how many queries have been asked of an oracle that a [Client]
// opened: by the host, by other plugins, and by other kinds in its own process,
// whose share arrives as each call ends. It returns 0 for any other oracle.
func Probes(o sdk.Oracle) int64 {
	if p, ok := o.(*proxy); ok {
		return p.asked.Load() + p.direct.Load()
	}
	return 0
}

// recordDirect keeps the highest total, as reports of concurrent calls come in any order.
func (p *proxy) recordDirect(total int64) {
	for known := p.direct.Load(); total > known && !p.direct.CompareAndSwap(known, total); {
		known = p.direct.Load()
	}
}

// localInput returns an oracle as an input to another kind in its process. It counts the queries.
func localInput(e *entry) sdk.Oracle {
	count := func(ctx context.Context, queries int, next func(context.Context) error) error {
		e.direct.Add(int64(queries))
		return next(ctx)
	}
	return forward.New(e.oracle, e.info, forward.Hooks{Call: count})
}
