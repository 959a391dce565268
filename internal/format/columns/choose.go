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
	Space                Space
	SkipInvalid          bool
	Like                 *Layout

	WeighQueries, RadiiOfQueries bool
}

// chooser finds columns in a file's schema.
type chooser struct{ decode.Schema }

// Choose decides which of a file's columns are read as what, and under which metric.
func Choose(offered decode.Schema, opts Request) (decode.Selection, Layout, error) {
	s := chooser{offered}
	metric := sdk.Metric{Name: sdk.MetricName(opts.Space.Metric)}
	if opts.Like != nil {
		metric = opts.Like.Metric.Resolved()
	}
	coords, colsErr := s.findEach(colsFlag(opts.Like), opts.Cols)
	dropped, dropErr := s.findEach("--drop", opts.Drop)
	keep, keepErr := s.findKept(opts.Keep)
	weight, radius, attributeErr := s.findAttributes(opts, coords)
	err := cmp.Or(colsErr, dropErr, keepErr, attributeErr)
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
		coords, err = s.defaultCoords(free, metric, nil)
	}
	if err == nil {
		err = s.checkDim(coords, opts.Like)
	}
	if err == nil && opts.Like == nil {
		metric, err = s.resolveMetric(coords, opts.Space)
	}
	if err != nil {
		return decode.Selection{}, Layout{}, err
	}

	s.putLatitudeFirst(coords, metric)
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
// longitude, which come first on a sphere; else those that are numeric.
func (s chooser) defaultCoords(free []int, metric sdk.Metric, like *Layout) ([]int, error) {
	x, y, z := s.withRole(free, "x"), s.withRole(free, "y"), s.withRole(free, "z")
	lat, lon := s.angles(free, metric)
	hasLatLon := len(lat) > 0 && len(lon) > 0
	// Beside latitude and longitude, price.x and price.y are not coordinates: R's merge adds those suffixes.
	prefersLatLon := hasLatLon && (onSphere(metric) || len(x) > 0 && strings.Contains(s.Fields[x[0]].Name, "."))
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
	coords, err := s.defaultCoords(free, like.Metric, &like)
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
		// on a sphere, where putLatitudeFirst goes by name.
		named := slices.IndexFunc(like.Columns, func(name string) bool { return sameName(name, s.Fields[field].Name) })
		if named >= 0 && named != axis && len(coords) == like.Dim && !onSphere(like.Metric) {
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

// resolveMetric returns the metric of a space, whose name it infers from the coordinates' names if there is none.
func (s chooser) resolveMetric(coords []int, space Space) (sdk.Metric, error) {
	lat, lon := s.withRole(coords, latitude), s.withRole(coords, longitude)
	if space.Metric == "" && len(lat) > 0 && len(lon) > 0 {
		if len(coords) != 2 {
			return sdk.Metric{}, decode.Invalid("latitude and longitude imply the geo metric, which takes no other coordinate: " +
				"give just those two in --cols, or --metric euclidean")
		}
		space.Metric = string(sdk.Geo)
	}
	metric, err := space.Resolve(len(coords))
	if err == nil && space.SphereRadius != 0 && !onSphere(metric) {
		err = decode.Invalid("--sphere-radius needs the geo metric: give --metric geo")
	}
	return metric, err
}

// angles returns those of the fields that are named as a latitude, and as a longitude.
// In the sky, dec and ra take their place if either is there.
func (s chooser) angles(fields []int, metric sdk.Metric) (lat, lon []int) {
	if metric.Name == sdk.Sky {
		lat, lon = s.withRole(fields, "dec"), s.withRole(fields, "ra")
	}
	if len(lat)+len(lon) == 0 {
		return s.withRole(fields, latitude), s.withRole(fields, longitude)
	}
	return lat, lon
}

// putLatitudeFirst orders the two coordinates of a sphere, where their names tell how.
func (s chooser) putLatitudeFirst(coords []int, metric sdk.Metric) {
	if !onSphere(metric) || len(coords) != 2 {
		return
	}
	lat, lon := s.angles(coords, metric)
	isGeoArrow := strings.EqualFold(s.Fields[coords[0]].Name, "geometry.x") // Its x is the longitude.
	if isGeoArrow || slices.Equal(lat, coords[1:]) || slices.Equal(lon, coords[:1]) {
		slices.Reverse(coords)
	}
}
