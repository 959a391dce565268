package density

import (
	"context"
	"sync/atomic"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// readPoints fetches an oracle's items and their metric, for a user that cannot take balls.
func readPoints(ctx context.Context, source sdk.Oracle, user string) (sdk.Dataset, *metric.Metric, error) {
	if in := source.Info(); in.Balls {
		return sdk.Dataset{}, nil, sdk.Errorf(sdk.ErrUnsupported, "%s takes points, but %s holds balls", user, in.Kind)
	}
	data, err := sdk.ReadItems(ctx, source)
	if err != nil {
		return sdk.Dataset{}, nil, err
	}
	m, err := metric.Of(data.Metric, data.Points.Dim)
	return data, m, err
}

// searchSpan is enough searches to repay setting up a searcher for them.
const searchSpan = 2048

// inSpans shares n searches among the cores, and reports their progress as a stage.
func inSpans(ctx context.Context, stage string, n int, do func(from, to int32)) error {
	var done atomic.Int64
	return parallel.Spans(ctx, n, searchSpan, func(from, to int) error {
		do(int32(from), int32(to))
		sdk.Progress(ctx, stage, done.Add(int64(to-from)), int64(n))
		return nil
	})
}
