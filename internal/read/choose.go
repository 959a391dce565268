package read

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/geohost/geohost/sdk"
)

// choose decides which of a file's columns are read as what, and under which metric.
func choose(s schema, opts Options) (selection, Layout, error) {
	metric := sdk.Metric{Name: sdk.MetricName(opts.Metric), SphereRadius: opts.SphereRadius}
	if opts.Like != nil {
		metric, opts.WeightCol, opts.RadiusCol = opts.Like.Metric.Resolved(), "", ""
	}
	coords, colsErr := s.findEach("--cols", opts.Cols)
	dropped, dropErr := s.findEach("--drop", opts.Drop)
	var keep []int
	var keepErr error
	for _, column := range opts.Keep { // One may be kept twice: for queries and for neighbours.
		field, err := s.find("--keep", column)
		keep, keepErr = append(keep, field), cmp.Or(keepErr, err)
	}
	weight, weightErr := s.findOptional("--weight-col", opts.WeightCol)
	radius, radiusErr := s.findOptional("--radius-col", opts.RadiusCol)
	err := cmp.Or(colsErr, dropErr, keepErr, weightErr, radiusErr)
	if err != nil {
		return selection{}, Layout{}, err
	}

	free := without(without(s.all(), dropped...), weight, radius)
	switch {
	case coords != nil:
		coords = without(coords, dropped...)
	case opts.Like != nil:
		coords, err = s.coordsLike(*opts.Like, free, keep)
	default:
		coords, err = s.defaultCoords(free, metric.Name)
	}
	if err == nil {
		err = s.checkDim(coords, opts.Like)
	}
	if err == nil {
		metric, err = s.settleMetric(coords, metric)
	}
	if err != nil {
		return selection{}, Layout{}, err
	}

	layout := Layout{Dim: len(coords), Metric: metric, Keep: s.labels(keep), Unused: s.labels(without(without(free, coords...), keep...))}
	if s.named {
		layout.Columns = s.labels(coords)
	}
	if weight != noField {
		layout.WeightCol = s.label(weight)
	}
	if radius != noField {
		layout.RadiusCol = s.label(radius)
	}
	return selection{coords: coords, keep: keep, weight: weight, radius: radius, skipInvalid: opts.SkipInvalid, guessedEncoding: new(atomic.Bool)}, layout, nil
}

// defaultCoords picks among the free fields: x, y and z; else latitude and
// longitude, which come first under the geo metric; else those that are numeric.
func (s schema) defaultCoords(free []int, metric sdk.MetricName) ([]int, error) {
	x, y, z := s.withRole(free, "x"), s.withRole(free, "y"), s.withRole(free, "z")
	lat, lon := s.withRole(free, latitude), s.withRole(free, longitude)
	hasPlace := len(lat) > 0 && len(lon) > 0
	var named []int
	var most int
	switch {
	case s.coords != nil:
		return slices.Clone(s.coords), nil
	case len(x) > 0 && len(y) > 0 && (metric != sdk.Geo || !hasPlace):
		named, most = slices.Concat(x, y, z), 2+min(len(z), 1)
	case hasPlace:
		named, most = slices.Sorted(slices.Values(slices.Concat(lat, lon))), 2
	case s.positionWidth > 0:
		return filter(free, func(field int) bool { return field < s.positionWidth }), nil
	default:
		return filter(free, func(field int) bool {
			return s.fields[field].numeric && !s.isIndex(field)
		}), nil
	}
	if len(named) > most {
		return nil, invalid("several columns could be the same coordinate (%s): choose with --cols", abridge(s.labels(named)))
	}
	return named, nil
}

// isIndex reports whether a field holds the row labels that pandas or R wrote.
func (s schema) isIndex(field int) bool {
	name := s.fields[field].name
	return s.named && (name == "" || name == "...1" || strings.HasPrefix(name, "Unnamed: ") || strings.HasPrefix(name, "__index_level_"))
}

// coordsLike picks the fields that match a source's coordinates: by name, else by position.
func (s schema) coordsLike(like Layout, free, keep []int) ([]int, error) {
	var coords []int
	for _, name := range like.Columns {
		found := s.matching(name)
		if s.coords != nil {
			found = s.withRole(s.coords, role(name))
		} else if found == nil {
			found = s.withRole(free, role(name))
		}
		if len(found) == 1 && slices.Contains(free, found[0]) && !slices.Contains(coords, found[0]) {
			coords = append(coords, found[0])
		}
	}
	if len(coords) == like.Dim {
		return coords, nil
	}
	coords, err := s.defaultCoords(free, like.Metric.Name)
	if len(coords) > like.Dim {
		for _, column := range []string{like.WeightCol, like.RadiusCol} {
			if field, err := s.find("", column); err == nil {
				coords = without(coords, field)
			}
		}
	}
	if len(coords) > like.Dim {
		coords = without(coords, keep...)
	}
	return coords, err
}

func (s schema) checkDim(coords []int, like *Layout) error {
	switch {
	case len(coords) == 0:
		return invalid("none of its columns (%s) is left to hold numeric coordinates: check --cols, --drop and --delimiter",
			abridge(s.labels(s.all())))
	case len(coords) > sdk.MaxDim:
		return invalid("%d dimensions are more than the limit of %d", len(coords), sdk.MaxDim)
	case like != nil && len(coords) != like.Dim:
		return invalid("the queries have dimension %d (columns %s), but the source has dimension %d",
			len(coords), abridge(s.labels(coords)), like.Dim)
	}
	return nil
}

// settleMetric infers the metric if it has no name, and under geo puts latitude first in coords.
func (s schema) settleMetric(coords []int, metric sdk.Metric) (sdk.Metric, error) {
	lat, lon := s.withRole(coords, latitude), s.withRole(coords, longitude)
	if metric.Name == "" && len(lat) > 0 && len(lon) > 0 {
		if len(coords) != 2 {
			return metric, invalid("latitude and longitude imply the geo metric, which takes no other coordinate: " +
				"give just those two in --cols, or --metric euclidean")
		}
		metric.Name = sdk.Geo
	}
	origin := sdk.Points{Dim: len(coords), Coords: make([]float64, len(coords))}
	if err := (sdk.Dataset{Items: sdk.Items{Points: origin}, Metric: metric}).Check(); err != nil {
		return metric, err
	}
	switch {
	case metric.Name != sdk.Geo && metric.SphereRadius != 0:
		return metric, invalid("--sphere-radius needs the geo metric: give --metric geo")
	case metric.Name == sdk.Geo && (slices.Equal(lat, coords[1:]) || slices.Equal(lon, coords[:1])):
		slices.Reverse(coords)
	}
	return metric.Resolved(), nil
}
