package parquet

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/cells"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
)

// axisNames end the names of a point's fields.
var axisNames = []string{".x", ".y", ".z"}

// addGeometry adds the fields NAME.x, NAME.y and any NAME.z for the primary geometry, and declares
// them as the coordinates.
func (t *table) addGeometry() {
	found, err := t.geometries()
	if len(found) == 0 {
		if err != nil {
			t.schema.Declared = decode.Declared{By: "its GeoParquet metadata", BadGeometry: err}
		}
		return
	}
	for _, g := range found {
		t.markGeometry(g)
	}
	g := found[0]
	var coords []int
	switch g.encoding {
	case "wkb", "wkt":
		coords, err = t.addEncodedPoints(g)
	case "point":
		coords, err = t.addNativePoints(g)
	default:
		err = notPoints(g.name, g.encoding)
	}
	err = cmp.Or(err, g.system.Unusable)
	t.schema.Declared = decode.Declared{By: g.by, CRS: g.system.Kind, System: g.system.id, MetresPerHeight: g.system.MetresPerHeight, BadGeometry: err}
	t.schema.Unconvertible = "the geometry " + decode.Printable(g.name)
	if err == nil {
		t.declareCoords(coords)
	}
}

// markGeometry marks a column as WKB, so that its bytes are shown in hexadecimal.
func (t *table) markGeometry(g geometry) {
	c := t.columnNamed(g.name)
	if c != nil && g.encoding == "wkb" && !c.wkb && c.kind == parquet.ByteArray && !c.isList {
		c.wkb = true
		t.schema.Fields[t.fieldNamed(g.name)].Sample = c.sample()
	}
}

func notPoints(name string, types ...string) error {
	return decode.Invalid("its column %q holds %s geometries, and only points can be measured", name, decode.Abridge(types))
}

// addNativePoints finds GeoArrow's points: a column for each axis, or else a list with the axes interleaved.
func (t *table) addNativePoints(g geometry) (coords []int, err error) {
	for _, axis := range axisNames {
		field := t.fieldNamed(g.name + axis)
		if field < 0 {
			break
		}
		coords = append(coords, field)
	}
	if len(coords) >= 2 {
		return coords, nil
	}
	c := t.columnNamed(g.name)
	if c == nil || !c.isList || !c.numeric {
		return nil, decode.Invalid("its column %q is declared to hold points, but has no x and y", g.name)
	}
	length, _, err := c.listLength()
	length = max(length, 2)
	dim := min(length, 3)
	if g.axes == "xym" || slices.Contains(g.types, "Point M") { // A measure is no coordinate.
		dim = 2
	}
	lists := &listCursor{cursor: &cursor{column: c}, length: length}
	coords = nil
	for place, axis := range axisNames[:dim] {
		coords = append(coords, t.add(decode.Field{Name: g.name + axis, Type: c.cellType()}, element{lists, place}))
	}
	return coords, err
}

// addEncodedPoints adds a field for each axis of the points in a column of WKB or WKT. Heights are
// coordinates only if all points seem to have them.
func (t *table) addEncodedPoints(g geometry) (coords []int, err error) {
	c := t.columnNamed(g.name)
	if c == nil || c.isList || c.kind != parquet.ByteArray {
		return nil, decode.Invalid("its column %q is declared to hold %s, but does not", g.name, strings.ToUpper(g.encoding))
	}
	isPoint := func(name string) bool { return strings.HasPrefix(name, "Point") }
	if len(g.types) > 0 && !slices.ContainsFunc(g.types, isPoint) {
		return nil, notPoints(g.name, g.types...)
	}
	flat, withZ, err := c.firstPoints()
	if flat+withZ == 0 && err != nil && len(g.types) == 0 {
		return nil, err
	}
	hasPointsWithoutZ := flat > 0 || slices.Contains(g.types, "Point") && slices.Contains(g.types, "Point Z")
	points := &pointCursor{cursor: &cursor{column: c}, row: -1}
	for axis, suffix := range axisNames[:2+min(withZ, 1)] {
		coords = append(coords, t.add(decode.Field{Name: g.name + suffix, Type: decode.Float64, Derived: true}, pointAxis{points, axis}))
	}
	if hasPointsWithoutZ {
		coords = coords[:2]
	}
	return coords, nil
}

// firstPoints counts the points without and with a height among the first geometries. err is about the first that is no point.
func (c *column) firstPoints() (flat, withZ int, err error) {
	damage := c.preview(func(from *cursor) {
		points := pointCursor{cursor: from, row: -1}
		seen := 0
		for row := int64(0); row < min(c.file.NumRows(), maxSearchRows) && seen < decode.SampleRows; row++ {
			points.moveTo(row)
			switch {
			case points.err == errNull:
				continue
			case points.err != nil:
				err = cmp.Or(err, decode.Invalid("its column %q gives no points: %s: %v", c.name, decode.RowPlace(int(row)), points.err))
			case points.position.HasZ:
				withZ++
			default:
				flat++
			}
			seen++
		}
	})
	return flat, withZ, cmp.Or(err, damage)
}

var errNull = errors.New("the geometry is null, but a point is needed")

// pointCursor moves down a column of WKB or WKT, and parses each cell once for all its axes.
type pointCursor struct {
	*cursor
	row      int64
	position cells.Position
	// err says why the row holds no point.
	err error
}

func (p *pointCursor) moveTo(row int64) {
	if row == p.row {
		return
	}
	p.row = row
	switch v := p.value(row); {
	case v.IsNull():
		p.err = errNull
	case p.wkb:
		p.position, p.err = cells.WKB(v.ByteArray())
	default:
		p.position, p.err = cells.Point(string(v.ByteArray()))
	}
}

// pointAxis is the field of a point's x, y or z.
type pointAxis struct {
	of   *pointCursor
	axis int
}

func (a pointAxis) number(row int64) (float64, bool) {
	a.of.moveTo(row)
	p := &a.of.position
	return [...]float64{p.X, p.Y, p.Z}[a.axis], a.of.err == nil && (a.axis < 2 || p.HasZ)
}

func (a pointAxis) text(row int64) string {
	x, ok := a.number(row)
	if !ok {
		return ""
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func (a pointAxis) problem(row int64) setting.Message {
	a.of.moveTo(row)
	if a.of.err != nil {
		return setting.Of(a.of.err)
	}
	return setting.Plain("the point has no height, unlike the first ones")
}
