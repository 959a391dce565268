package write

import (
	"cmp"
	"encoding/json"
	"io"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// geoJSON encodes a collection of points, with a feature on each line.
type geoJSON struct {
	blocks  blockWriter
	shape   Shape
	keys    jsonKeys
	started bool
	quoted  columnSet
}

func newGeoJSON(out sink, shape Shape) encoder {
	return &geoJSON{blocks: blockWriter{out: out}, shape: shape}
}

func (g *geoJSON) begin(t sdk.Table) error {
	g.keys = keysOf(t[g.shape.Axes:])
	member, err := crsMember(g.shape)
	if err != nil {
		return err
	}
	_, err = io.WriteString(g.blocks.out, `{"type":"FeatureCollection",`+member+`"features":[`)
	return err
}

// crsMember returns the member with which the GeoJSON of 2008 names a system, and which GDAL still reads.
// A file without one claims to be in degrees on WGS 84.
func crsMember(shape Shape) (string, error) {
	if crs.IsWGS84(shape.System) || shape.Degrees && shape.System.Text == "" {
		return "", nil
	}
	name, err := json.Marshal(cmp.Or(crs.ShortName(shape.System), crs.UnknownPlane))
	return `"crs":{"type":"name","properties":{"name":` + string(name) + `}},`, err
}

func (g *geoJSON) rows(t sdk.Table) error {
	err := g.blocks.write(g.quoteWideIntegers(t), g.appendRows)
	g.started = g.started || t.Len() > 0
	return err
}

// quoteWideIntegers marks the columns that have numbers from 2^63 up, since GDAL refuses a whole file for one.
func (g *geoJSON) quoteWideIntegers(t sdk.Table) sdk.Table {
	t = slices.Clone(t)
	for i, column := range t {
		if cells, ok := column.Cells.(decode.Cells); ok && cells.Type == decode.Uint64 && slices.ContainsFunc(cells.Strings, exceedsInt64) {
			t[i].Cells = quotedIfWide{cells}
			g.quoted.add(column.Name)
		}
	}
	return t
}

// Notes names the columns in which numbers became text.
func (g *geoJSON) Notes() []setting.Message {
	if g.quoted == nil {
		return nil
	}
	return []setting.Message{setting.Messagef("GDAL reads no integers from 2^63 up, so they are written as text in these columns: %s", decode.Abridge(g.quoted))}
}

func (g *geoJSON) end() error {
	_, err := io.WriteString(g.blocks.out, "\n]}\n")
	return err
}

func (g *geoJSON) appendRows(buf []byte, t sdk.Table, from, to int) []byte {
	for row := from; row < to; row++ {
		if g.started || row > 0 {
			buf = append(buf, ',')
		}
		buf = append(buf, "\n"+`{"type":"Feature","geometry":{"type":"Point","coordinates":[`...)
		buf = g.appendPosition(buf, t, row)
		buf = append(buf, `]},"properties":{`...)
		buf = append(g.keys.appendMembers(buf, t[g.shape.Axes:], row), "}}"...)
	}
	return buf
}

func (g *geoJSON) appendPosition(buf []byte, t sdk.Table, row int) []byte {
	for axis, column := range t[:g.shape.Axes] {
		x := column.Cells.(sdk.Floats)[row]
		if math.IsNaN(x) {
			break // Only a height can be missing.
		}
		if axis > 0 {
			buf = append(buf, ',')
		} else if g.shape.Degrees && x > 180 {
			x -= 360
		}
		buf = appendJSONFloat(buf, x)
	}
	return buf
}
