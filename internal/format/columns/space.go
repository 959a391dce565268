package columns

import (
	"fmt"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// Space is what the user said of how distances are measured. Any part may be missing.
type Space struct {
	Metric       string
	SphereRadius float64
	// Box has a length for each axis, or one for them all.
	Box   []float64
	Units string
}

// Resolve returns the metric for points of a dimension.
func (s Space) Resolve(dim int) (sdk.Metric, error) {
	m := sdk.Metric{Name: sdk.MetricName(s.Metric), SphereRadius: s.SphereRadius}.Resolved()
	box := s.Box
	if len(box) == 1 {
		box = slices.Repeat(box, dim)
	}
	periodic := slices.ContainsFunc(box, func(length float64) bool { return length != 0 })
	switch {
	case periodic && onSphere(m):
		return m, decode.Invalid("--box needs flat space, but the %s metric measures on a sphere: leave it out, or give --metric euclidean", m.Name)
	case len(box) > 0 && len(box) != dim:
		return m, decode.Invalid("--box has %d lengths for points of dimension %d: give one, or one for each axis", len(box), dim)
	case s.Units != "" && !onSphere(m):
		return m, decode.Invalid("--units needs the geo or sky metric: under %s, distances are in the coordinates' own unit", m.Name)
	case periodic:
		m = m.WithBox(box)
	case s.Units != "":
		converted, err := metric.InUnit(m, s.Units)
		if err != nil {
			return m, fmt.Errorf("--units: %w", err)
		}
		m = converted
	}
	_, err := metric.Of(m, dim)
	return m, err
}

func onSphere(m sdk.Metric) bool {
	_, ok := metric.Coordinates(m.Name)
	return ok
}
