package json

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/setting"
)

const point = "Point"

var geoJSONKinds = []string{point, "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection"}

// geoJSONKind returns a type of geometry as the standard spells it, since some databases accept any case.
// Other text comes back as it is.
func geoJSONKind(text string) (kind string, known bool) {
	for _, kind := range geoJSONKinds {
		if strings.EqualFold(kind, strings.TrimSpace(text)) {
			return kind, true
		}
	}
	return text, false
}

// esriKinds gives the type of an Esri geometry by the key of its first value.
var esriKinds = map[string]string{
	"x": point, "points.0.0": "Multipoint", "xmin": "Envelope",
	"paths.0.0.0": "Polyline", "curvePaths.0.0.0": "Polyline", "rings.0.0.0": "Polygon", "curveRings.0.0.0": "Polygon",
}

var esriMembers = slices.Sorted(maps.Keys(esriKinds))

// geometry is the key path at which the rows hold a GeoJSON or Esri geometry.
type geometry struct {
	// path starts the keys of its members. Unless it is empty, it ends in a dot.
	path string
	esri bool
}

// axes returns the keys of a point's x, y and z.
func (g geometry) axes() []string {
	if g.esri {
		return []string{g.path + "x", g.path + "y", g.path + "z"}
	}
	return []string{g.path + "coordinates.0", g.path + "coordinates.1", g.path + "coordinates.2"}
}

func (g geometry) name() string {
	return cmp.Or(decode.Printable(strings.TrimSuffix(g.path, ".")), "each row")
}

// kind returns the type of the geometry in a row, which is empty if the row has none.
func (g geometry) kind(row []jsonCell) string {
	for _, cell := range row {
		switch member, within := strings.CutPrefix(cell.key, g.path); {
		case within && g.esri && esriKinds[member] != "":
			return esriKinds[member]
		case within && !g.esri && member == "type":
			kind, _ := geoJSONKind(cell.text)
			return kind
		}
	}
	return ""
}

// memberPath returns the path of the object in which key is the given member.
func memberPath(key, member string) (path string, ok bool) {
	path, ok = strings.CutSuffix(key, member)
	return path, ok && (path == "" || strings.HasSuffix(path, "."))
}

// geometriesIn finds the geometries of a row, at any depth, but not the parts of a GeometryCollection.
// An Esri geometry is known by its spatial reference, or by its key if the file is known to be Esri's.
func geometriesIn(row []jsonCell, esriFile bool) (found []geometry) {
	var keys map[string]bool
	has := func(path string, members ...string) bool {
		if keys == nil {
			keys = map[string]bool{}
			for _, cell := range row {
				keys[cell.key] = true
			}
		}
		return slices.ContainsFunc(members, func(member string) bool { return keys[path+member] })
	}
	for _, cell := range row {
		if path, ok := memberPath(cell.key, "type"); ok {
			_, known := geoJSONKind(cell.text)
			isPart := strings.Contains("."+path, ".geometries.")
			if known && !isPart && has(path, "coordinates.0", "coordinates.0.0", "coordinates.0.0.0", "coordinates.0.0.0.0", "geometries.0.type") {
				found = append(found, geometry{path: path})
			}
		}
		for _, member := range esriMembers {
			path, ok := memberPath(cell.key, member)
			if ok && (esriFile && (path == "geometry." || path == "location.") || path != "extent." && has(path, esriReferenceKeys...)) {
				found = append(found, geometry{path: path, esri: true})
			}
		}
	}
	return found
}

// findGeometry looks in the sampled rows for the geometry that gives their position. Points come
// before other types, and among several, the one whose key is "geometry". It returns nil if there
// is none.
func (j *jsonRows) findGeometry() (*geometry, error) {
	if j.parser.features {
		return &geometry{path: featureGeometry}, nil
	}
	esriFile := isEsri(j.parser.outerMembers)
	var all, points []geometry
	var firstKind string
	for _, row := range j.sampled {
		for _, g := range geometriesIn(row, esriFile || slices.ContainsFunc(row, isEsriAttribute)) {
			if len(all) == maxGeometries {
				break
			}
			kind := g.kind(row)
			firstKind = cmp.Or(firstKind, kind)
			if !slices.Contains(all, g) {
				all = append(all, g)
			}
			if kind == point && !slices.Contains(points, g) {
				points = append(points, g)
			}
		}
	}
	own := slices.IndexFunc(points, func(g geometry) bool { return g.path == featureGeometry })
	switch {
	case len(all) == 0:
		return nil, nil
	case isQuantized(j.parser.outerMembers):
		return nil, errQuantized
	case own >= 0:
		return &points[own], nil
	case len(points) == 1:
		return &points[0], nil
	case len(points) > 1:
		axes := points[0].axes()
		return nil, decode.Invalid("its rows hold several points (%s and %s); the first is %s %s",
			points[0].name(), points[1].name(), setting.Metric.To("geo"), setting.Cols.To(decode.Printable(axes[1]), decode.Printable(axes[0])))
	case j.parser.skipInvalid: // Points may come further down.
		return &all[0], nil
	}
	return nil, decode.Invalid("the geometry in %s is a %s, but only points are read", all[0].name(), decode.Printable(firstKind))
}

var errQuantized = decode.Invalid("its coordinates are quantized: export it again without quantization")

// isQuantized reports whether the outer members declare a transform, which makes the coordinates
// steps of a grid.
func isQuantized(outerMembers []jsonCell) bool {
	return cellAt(outerMembers, "transform.scale.0") != ""
}

// maxGeometries is the most key paths with a geometry that are tracked.
const maxGeometries = 64

// declare finds the geometry and its reference system, and says how many of its axes are coordinates.
func (j *jsonRows) declare() (declared decode.Declared, dim int) {
	var err error
	if j.geometry, err = j.findGeometry(); err != nil {
		return decode.Declared{By: "its geometry", BadGeometry: err}, 0
	}
	g := j.geometry
	if g == nil {
		return decode.Declared{}, 0
	}
	j.reference = outerReference(j.parser.outerMembers)
	for _, row := range j.sampled {
		j.reference = cmp.Or(j.reference, g.reference(row))
	}
	declared = decode.Declared{By: "its GeoJSON geometry", CRS: j.reference.Kind, System: j.reference.identify(), BadGeometry: j.reference.Unusable}
	if g.esri {
		declared.By = "its Esri JSON geometry"
	}
	switch {
	case j.reference.name != "":
		declared.By += " in " + decode.Printable(j.reference.name)
	case !g.esri:
		j.reference = wgs84
		declared.CRS = decode.Geographic
	}
	if declared.CRS == decode.Geographic || !j.hasHeights() {
		return declared, 2
	}
	return declared, 3
}

// hasHeights reports whether the sampled rows have points, each with a third coordinate.
func (j *jsonRows) hasHeights() (found bool) {
	axes := j.geometry.axes()
	for _, row := range j.sampled {
		if cellAt(row, axes[0]) == "" {
			continue
		}
		if cellAt(row, axes[2]) == "" {
			return false
		}
		found = true
	}
	return found
}

// featureAxes returns the column names for the position of features. They are lon and lat, unless
// the crs is projected, or is unknown and the values are too large for degrees. A user who names
// lon and lat as columns gets those names even then.
func (j *jsonRows) featureAxes(sort decode.CRS, dim int, opts decode.Options) []string {
	asked := func(name string) bool {
		return slices.Contains(opts.Mentioned, name) && !slices.Contains(opts.Attributes, name)
	}
	axes := j.geometry.axes()
	beyondDegrees := func(row []jsonCell) bool {
		x, _ := numeral.Parse([]byte(cellAt(row, axes[0])))
		y, _ := numeral.Parse([]byte(cellAt(row, axes[1])))
		return math.Abs(x) > 360 || math.Abs(y) > 90
	}
	planar := sort == decode.Projected || sort == decode.UnknownCRS && slices.ContainsFunc(j.sampled, beyondDegrees)
	if !planar || asked("lon") && asked("lat") {
		return []string{"lon", "lat"}
	}
	return []string{"x", "y", "z"}[:dim]
}

// checkGeometry refuses the latest row if its geometry is no point, or is in another reference system than the rest.
func (j *jsonRows) checkGeometry(row []jsonCell) error {
	kind := j.geometry.kind(row)
	if kind != point && kind != "" {
		if j.parser.skipInvalid {
			clear(j.values)
			return nil
		}
		if j.defersFaults {
			for _, column := range j.position {
				j.values[column] = "a " + kind
			}
			return nil
		}
		return decode.Invalid("row %d is a %s, but only points are read (%s drops the rest)", j.taken-1, decode.Printable(kind), setting.SkipInvalid)
	}
	return j.checkReference(j.geometry.reference(row))
}

// checkNoGeometry refuses the latest row if it has a geometry, which the sampled rows did not show.
func (j *jsonRows) checkNoGeometry(row []jsonCell) error {
	found := geometriesIn(row, isEsri(j.parser.outerMembers))
	if len(found) == 0 {
		return nil
	}
	return decode.FaultAt(j.Place(j.taken-1), "it has a geometry in %s, but the first rows have none: "+
		"remove those rows, or name the coordinates with %s", found[0].name(), setting.Cols)
}

// checkReference refuses a reference system that differs from the one that the rows are read in.
func (j *jsonRows) checkReference(other reference) error {
	if other.name == "" || other.agrees(j.reference) {
		return nil
	}
	return decode.FaultAt(j.Place(max(j.taken-1, 0)), "the reference system changes from %s to %s: convert the file to one",
		decode.Printable(cmp.Or(j.reference.name, "none")), decode.Printable(other.name))
}
