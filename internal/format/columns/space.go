package columns

import (
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/setting"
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
		return m, decode.Invalid("%s needs flat space, but the %s metric measures on a sphere: leave it out, or give %s",
			setting.Box, m.Name, setting.Metric.To("euclidean"))
	case len(box) > 0 && len(box) != dim:
		return m, decode.Invalid("%s has %d lengths for points of dimension %d: give one, or one for each axis", setting.Box, len(box), dim)
	case s.Units != "" && !onSphere(m):
		return m, decode.Invalid("%s needs the geo or sky metric: under %s, distances are in the coordinates' own unit", setting.Units, m.Name)
	case periodic:
		m = m.WithBox(box)
	case s.Units != "":
		converted, err := metric.InUnit(m, s.Units)
		if err != nil {
			return m, setting.Errorf("%s: %w", setting.Units.Heading(), err)
		}
		m = converted
	}
	_, err := metric.Of(m, dim)
	return m, err
}

// isFlat reports whether the user named a metric that is not on a sphere.
func (s Space) isFlat() bool {
	return s.Metric != "" && !onSphere(sdk.Metric{Name: sdk.MetricName(s.Metric)})
}

// settleSpace completes a source's position with its metric: the user's, or else the one that the coordinates imply.
func (s chooser) settleSpace(p *position, space Space) (err error) {
	implied := s.frameOf(p.coords).metric()
	switch {
	case space.Metric == "" && s.Declared.Scan && s.isGeodetic(p.coords):
		p.earthCentred = true
		if slices.ContainsFunc(space.Box, func(length float64) bool { return length != 0 }) {
			return decode.Invalid("%s does not apply to a scan in degrees: leave it out, or give %s", setting.Box, setting.Metric.To("euclidean"))
		}
	case space.Metric == "" && implied != "":
		space.Metric = string(implied)
		s.dropHeight(p)
		if len(p.coords) != 2 {
			return decode.Invalid("%s imply the %s metric, which takes no other coordinate: give just those two in %s, or %s",
				s.frameOf(p.coords), implied, setting.Cols, setting.Metric.To("euclidean"))
		}
	case space.Metric != "" && !space.isFlat():
		s.dropHeight(p)
	case space.Box == nil:
		if space.Box, err = s.declaredBox(p.coords); err != nil {
			return err
		}
	}
	p.metric, err = space.Resolve(len(p.coords))
	if err == nil && space.SphereRadius != 0 && !onSphere(p.metric) {
		err = decode.Invalid("%s needs the geo metric: give %s", setting.SphereRadius, setting.Metric.To("geo"))
	}
	return err
}

// isGeodetic reports whether coords are a longitude, a latitude and a height, in that order.
func (s chooser) isGeodetic(coords []int) bool { return slices.Equal(s.roles(coords), geodeticRoles) }

// dropHeight leaves out a height that the user did not ask for, since a sphere has no use for it.
func (s chooser) dropHeight(p *position) {
	if len(p.coords) == 3 && p.basis != byFlag && s.meanings[p.coords[2]].Role == names.Z {
		p.coords = p.coords[:2]
	}
}

// declaredBox returns the lengths of the file's box along coords, or nil if those are not axes of the box.
func (s chooser) declaredBox(coords []int) ([]float64, error) {
	if s.Declared.Box == nil && s.Declared.BadBox == nil {
		return nil, nil
	}
	var box []float64
	onAxis := false
	for _, field := range coords {
		axis := slices.Index(s.Coords, field)
		if axis < 0 && s.frameOfField(field) == cartesian {
			axis = axisOf(s.meanings[field].Role)
		}
		length := 0.0
		if axis >= 0 && axis < len(s.Declared.Box) {
			length = s.Declared.Box[axis]
		}
		box, onAxis = append(box, length), onAxis || axis >= 0
	}
	switch bad := s.Declared.BadBox; {
	case !onAxis:
		return nil, nil
	case bad != nil:
		return nil, decode.Invalid("%v: give %s to measure in open space", bad, setting.Box.To("none"))
	}
	return box, nil
}

// putLatitudeFirst orders the two coordinates of a sphere, where their meanings tell how. A column
// named x counts as the longitude, unless the order was given explicitly and the columns are not a
// declared geometry.
func (s chooser) putLatitudeFirst(p *position) {
	if !onSphere(p.metric) || len(p.coords) != 2 {
		return
	}
	isOn := func(field, axis int) bool {
		isDeclared := s.isDeclared(field) || field >= s.width || strings.HasPrefix(strings.ToLower(s.Fields[field].Name), "geometry.")
		frame := s.frameOfField(field)
		return frame != noFrame && (frame != cartesian || !p.ordered || isDeclared) && axisOf(s.meanings[field].Role) == axis
	}
	if isOn(p.coords[0], 0) || isOn(p.coords[1], 1) {
		slices.Reverse(p.coords)
		p.reversed = true
	}
}

func onSphere(m sdk.Metric) bool {
	_, ok := metric.Coordinates(m.Name)
	return ok
}
