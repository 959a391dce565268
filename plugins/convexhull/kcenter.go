// Package convexhull finds centres, diameters and hull membership of a set that it
// sees only through an oracle's nearest points, so the set may be infinite. It is
// both a library and, through [Plugin], the executable geohost-plugin-convexhull.
package convexhull

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// KCenterOptions says how centres are chosen, and when to stop.
type KCenterOptions struct {
	// K is the most centres. With a Radius, 0 sets no limit.
	K int
	// Radius stops the choice once the set is covered within it.
	Radius float64
	// Probe asks for probes even where the oracle hands over its points.
	Probe bool
	// MaxProbes defaults to 20 K + 1,000, or to 100,000 without a K.
	MaxProbes int64
	// Start is the first centre's row when not probing. 0 means the lowest row.
	Start int64
}

// Center is a point of the set.
type Center struct {
	Point []float64
	// Row is [sdk.NoRow] for a set without rows.
	Row int64
	// Radius is a proved bound on the distance from any point of the set to the
	// centres up to this one. It is exact unless they were probed for.
	Radius float64
	// Probes is the running total.
	Probes int64
}

func invalid(format string, args ...any) error { return sdk.Errorf(sdk.ErrInvalid, format, args...) }

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// KCenter returns the start of a greedy permutation. Points that the oracle hands
// over get exact farthest-point selection; any other set is probed. A note tells why it stopped.
func KCenter(ctx context.Context, source sdk.Oracle, opts KCenterOptions) ([]Center, error) {
	if opts.K == 0 && opts.Radius > 0 {
		opts.K, opts.MaxProbes = sdk.MaxRows, cmp.Or(opts.MaxProbes, 100_000)
	}
	switch {
	case opts.K < 1 || opts.K > sdk.MaxRows:
		return nil, sdk.Errorf(sdk.ErrRank, "k = %d is out of range: it must be from 1 to %d", opts.K, sdk.MaxRows)
	case !(opts.Radius >= 0) || opts.MaxProbes < 0:
		return nil, invalid("the radius and the most probes must not be negative")
	case !opts.Probe && !source.Info().Balls && sdk.CapabilitiesOf(source).Has(sdk.CanItems):
		return farthestFirst(ctx, source, opts)
	case opts.Start != 0:
		return nil, invalid("a start row goes with exact selection; probing picks its own")
	}
	opts.MaxProbes = cmp.Or(opts.MaxProbes, 20*int64(opts.K)+1000)
	return explore(ctx, source, opts)
}

func farthestFirst(ctx context.Context, source sdk.Oracle, opts KCenterOptions) (centres []Center, err error) {
	data, err := sdk.ReadItems(ctx, source)
	if err != nil {
		return nil, err
	}
	first, found := slices.BinarySearch(data.Rows, opts.Start)
	if !found && opts.Start != 0 {
		return nil, invalid("the start, row %d, is not in the set", opts.Start)
	}
	data.Weights = nil
	m, err := metric.Of(data.Metric, data.Points.Dim)
	if err != nil {
		return nil, err
	}
	t, err := tree.Build(ctx, m, data.Items, tree.Borrowed)
	if err != nil {
		return nil, err
	}
	cover, next := search.NewCover(t), Center{Point: slices.Clone(data.Points.At(first)), Row: data.Rows[first]}
	for len(centres) < opts.K && ctx.Err() == nil {
		position, radius := cover.Add(next.Point)
		next.Radius = radius
		centres, next = append(centres, next), Center{Point: t.AppendPoint(nil, position), Row: t.Row(position)}
		sdk.Progress(ctx, "kcenter", int64(len(centres)), int64(opts.K))
		if radius == 0 && len(centres) < opts.K {
			sdk.Notef(ctx, "stopped at %s: there are no more distinct points", counted(len(centres), "centre"))
			break
		} else if radius <= opts.Radius && len(centres) < opts.K {
			sdk.Notef(ctx, "stopped at %s: the target radius is reached", counted(len(centres), "centre"))
			break
		}
	}
	return centres, ctx.Err()
}
