// Package columns chooses which columns of a file are the coordinates, and under which
// metric, from what the file declares and what the user asked. It knows no format.
package columns

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// Request is what the user asked of a file's columns. The fields mean what those of read.Options do.
type Request struct {
	Cols, Drop, Keep     []string
	WeightCol, RadiusCol string
	Metric               string
	SphereRadius         float64
	SkipInvalid          bool
	Like                 *Layout
}

// chooser finds columns in a file's schema.
type chooser struct{ decode.Schema }

// Choose decides which of a file's columns are read as what, and under which metric.
func Choose(offered decode.Schema, opts Request) (decode.Selection, Layout, error) {
	s := chooser{offered}
	metric := sdk.Metric{Name: sdk.MetricName(opts.Metric), SphereRadius: opts.SphereRadius}
	if opts.Like != nil {
		metric = opts.Like.Metric.Resolved()
		opts.WeightCol, opts.RadiusCol = "", "" // Queries have neither.
	}
	coords, colsErr := s.findEach(colsFlag(opts.Like), opts.Cols)
	dropped, dropErr := s.findEach("--drop", opts.Drop)
	keep, keepErr := s.findKept(opts.Keep)
	weight, weightErr := s.findOptional("--weight-col", opts.WeightCol)
	radius, radiusErr := s.findOptional("--radius-col", opts.RadiusCol)
	err := cmp.Or(colsErr, dropErr, keepErr, weightErr, radiusErr)
	if err != nil {
		return decode.Selection{}, Layout{}, err
	}

	// The free fields are those that may be coordinates.
	free := without(without(s.all(), dropped...), weight, radius)
	switch {
	case coords != nil:
		coords = without(coords, dropped...)
	case opts.Like != nil:
		coords, err = s.coordsLike(*opts.Like, free, keep)
	default:
		coords, err = s.defaultCoords(free, metric.Name, nil)
	}
	if err == nil {
		err = s.checkDim(coords, opts.Like)
	}
	if err == nil {
		metric, err = s.resolveMetric(coords, metric)
	}
	if err != nil {
		return decode.Selection{}, Layout{}, err
	}

	chosen := decode.Selection{
		Coords: coords, Keep: keep, Weight: weight, Radius: radius,
		SkipInvalid: opts.SkipInvalid, GuessedEncoding: new(atomic.Bool),
	}
	return chosen, s.layout(chosen, free, metric), nil
}

// layout describes a selection by its columns' labels. free holds the fields that could have been coordinates.
func (s chooser) layout(chosen decode.Selection, free []int, metric sdk.Metric) Layout {
	unused := without(free, slices.Concat(chosen.Coords, chosen.Keep)...)
	layout := Layout{Dim: len(chosen.Coords), Metric: metric, Keep: s.Labels(chosen.Keep), Unused: s.Labels(unused)}
	if s.Named {
		layout.Columns = s.Labels(chosen.Coords)
	}
	if chosen.Weight != decode.NoField {
		layout.WeightCol = s.Label(chosen.Weight)
	}
	if chosen.Radius != decode.NoField {
		layout.RadiusCol = s.Label(chosen.Radius)
	}
	return layout
}

// colsFlag returns the flag that names the coordinates of a source, or of queries like one.
func colsFlag(like *Layout) string {
	if like != nil {
		return "--query-cols"
	}
	return "--cols"
}

// defaultCoords picks among the free fields: x, y and z; else latitude and
// longitude, which come first under the geo metric; else those that are numeric.
func (s chooser) defaultCoords(free []int, metric sdk.MetricName, like *Layout) ([]int, error) {
	x, y, z := s.withRole(free, "x"), s.withRole(free, "y"), s.withRole(free, "z")
	lat, lon := s.withRole(free, latitude), s.withRole(free, longitude)
	hasLatLon := len(lat) > 0 && len(lon) > 0
	// Beside latitude and longitude, price.x and price.y are not coordinates: R's merge adds those suffixes.
	prefersLatLon := hasLatLon && (metric == sdk.Geo || len(x) > 0 && strings.Contains(s.Fields[x[0]].Name, "."))
	var named []int
	var most int
	switch {
	case s.Coords != nil:
		return slices.Clone(s.Coords), nil
	case len(x) > 0 && len(y) > 0 && !prefersLatLon:
		named, most = slices.Concat(x, y, z), 2+min(len(z), 1)
	case hasLatLon:
		named, most = slices.Sorted(slices.Values(slices.Concat(lat, lon))), 2
	case s.PositionWidth > 0:
		return filter(free, func(field int) bool { return field >= s.PositionStart && field < s.PositionStart+s.PositionWidth }), nil
	default:
		return filter(free, func(field int) bool {
			return s.Fields[field].Numeric && !s.isIndex(field)
		}), nil
	}
	if len(named) > most {
		return nil, decode.Invalid("several columns could be the same coordinate (%s): choose with %s", decode.Abridge(s.Labels(named)), colsFlag(like))
	}
	return named, nil
}

// isIndex reports whether a field holds the row labels of pandas, R or a spreadsheet.
func (s chooser) isIndex(field int) bool {
	name := s.Fields[field].Name
	return s.Named && (name == "" || name == "#" || name == "...1" || strings.HasPrefix(name, "Unnamed: ") || strings.HasPrefix(name, "__index_level_"))
}

// coordsLike picks the fields that match a source's coordinates: by name, else by position.
func (s chooser) coordsLike(like Layout, free, keep []int) ([]int, error) {
	var coords []int
	for _, name := range like.Columns {
		found := s.matching(name)
		if s.Coords != nil {
			found = s.withRole(s.Coords, role(name))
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
	coords, err := s.defaultCoords(free, like.Metric.Name, &like)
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
	for axis, field := range coords {
		// A column with the name of another of the source's axes is refused, except
		// under geo, where resolveMetric puts latitude first by name.
		named := slices.IndexFunc(like.Columns, func(name string) bool { return sameName(name, s.Fields[field].Name) })
		if named >= 0 && named != axis && len(coords) == like.Dim && like.Metric.Name != sdk.Geo {
			return nil, decode.Invalid("its columns (%s) match the source's (%s) neither by name nor by position: choose with --query-cols",
				decode.Abridge(s.Labels(coords)), decode.Abridge(like.Columns))
		}
	}
	return coords, err
}

func (s chooser) checkDim(coords []int, like *Layout) error {
	switch {
	case len(coords) == 0:
		return decode.Invalid("none of its columns (%s) is left to hold numeric coordinates: check --cols, --drop and --delimiter",
			decode.Abridge(s.Labels(s.all())))
	case len(coords) > sdk.MaxDim:
		return decode.Invalid("%d dimensions are more than the limit of %d", len(coords), sdk.MaxDim)
	case like != nil && len(coords) != like.Dim:
		return decode.Invalid("the queries have dimension %d (columns %s), but the source has dimension %d: choose with --query-cols",
			len(coords), decode.Abridge(s.Labels(coords)), like.Dim)
	}
	return nil
}

// resolveMetric infers the metric if it has no name, and under geo puts latitude first in coords.
func (s chooser) resolveMetric(coords []int, metric sdk.Metric) (sdk.Metric, error) {
	lat, lon := s.withRole(coords, latitude), s.withRole(coords, longitude)
	if metric.Name == "" && len(lat) > 0 && len(lon) > 0 {
		if len(coords) != 2 {
			return metric, decode.Invalid("latitude and longitude imply the geo metric, which takes no other coordinate: " +
				"give just those two in --cols, or --metric euclidean")
		}
		metric.Name = sdk.Geo
	}
	origin := sdk.Points{Dim: len(coords), Coords: make([]float64, len(coords))}
	if err := (sdk.Dataset{Items: sdk.Items{Points: origin}, Metric: metric}).Check(); err != nil {
		return metric, err
	}
	switch {
	case metric.Name == sdk.Geo && strings.EqualFold(s.Fields[coords[0]].Name, "geometry.x"):
		slices.Reverse(coords) // GeoArrow's x is the longitude.
	case metric.Name != sdk.Geo && metric.SphereRadius != 0:
		return metric, decode.Invalid("--sphere-radius needs the geo metric: give --metric geo")
	case metric.Name == sdk.Geo && (slices.Equal(lat, coords[1:]) || slices.Equal(lon, coords[:1])):
		slices.Reverse(coords)
	}
	return metric.Resolved(), nil
}
