package wire

import (
	"context"

	"github.com/geohost/geohost/internal/rpc/forward"
	"github.com/geohost/geohost/sdk"
)

// Probes returns how many queries have been asked of an oracle that a [Client] opened, or 0 for any other oracle. That includes
// queries from other kinds in the oracle's own process, which the plugin reports at the end of each call.
func Probes(o sdk.Oracle) int64 {
	if p, ok := o.(*proxy); ok {
		return p.asked.Load() + p.direct.Load()
	}
	return 0
}

// recordDirect records the plugin's total of queries from within its process. It
// keeps the highest, as concurrent calls report in any order.
func (p *proxy) recordDirect(total int64) {
	for known := p.direct.Load(); total > known && !p.direct.CompareAndSwap(known, total); {
		known = p.direct.Load()
	}
}

// localInput wraps an oracle for use as an input to another kind in the same
// process, and counts the queries that the host cannot see.
func localInput(e *entry) sdk.Oracle {
	count := func(ctx context.Context, queries int, next func(context.Context) error) error {
		e.direct.Add(int64(queries))
		return next(ctx)
	}
	return forward.New(e.oracle, e.info, forward.Hooks{Call: count})
}
