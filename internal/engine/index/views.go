package index

import (
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// These are functions and not methods, as the plugins' public indexes would inherit a method.

// Under returns an index of points in flat space under another norm, in the same box. The two share their memory.
func Under(x *Index, norm sdk.MetricName) (*Index, error) {
	info := x.info
	_, box := info.Metric.Box()
	info.Metric = sdk.Metric{Name: norm}.WithBox(box).Resolved()
	m, err := metric.Of(info.Metric, info.Dim)
	if err != nil {
		return nil, err
	}
	if info.Balls || m.Dim != m.Axes || x.tree.Metric().Axes != m.Dim {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "only points in flat space can change their norm")
	}
	return over(x.tree.Under(m), info), nil
}

// Reweighed returns an index with other weights, which are by row, finite and not negative. The two share their items.
func Reweighed(x *Index, weights []float64) (*Index, error) {
	if int64(len(weights)) != x.info.RowSpan {
		return nil, sdk.Errorf(sdk.ErrInvalid, "there are %d weights for %d rows", len(weights), x.info.RowSpan)
	}
	return over(x.tree.Reweighed(weights), x.info), nil
}
