package write

import (
	"io"
	"math"

	"github.com/geohost/geohost/sdk"
)

// planeCRS says that coordinates are lengths in an unknown frame. Without it they would be read as degrees.
const planeCRS = `"crs":{"type":"name","properties":{"name":"ENGCRS[\"unknown\",EDATUM[\"unknown\"],CS[Cartesian,2],` +
	`AXIS[\"x\",east],AXIS[\"y\",north],LENGTHUNIT[\"unknown\",1]]"}},`

// geoJSON encodes a collection of points, with a feature on each line.
type geoJSON struct {
	blocks  blockWriter
	shape   Shape
	keys    jsonKeys
	started bool
}

func newGeoJSON(out sink, shape Shape) encoder {
	return &geoJSON{blocks: blockWriter{out: out}, shape: shape}
}

func (g *geoJSON) begin(t sdk.Table) error {
	g.keys = keysOf(t[g.shape.Axes:])
	crs := planeCRS
	if g.shape.Degrees {
		crs = ""
	}
	_, err := io.WriteString(g.blocks.out, `{"type":"FeatureCollection",`+crs+`"features":[`)
	return err
}

func (g *geoJSON) rows(t sdk.Table) error {
	err := g.blocks.write(t, g.appendRows)
	g.started = g.started || t.Len() > 0
	return err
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
