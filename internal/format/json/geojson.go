package json

import (
	"fmt"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
)

func (p *parser) cell(key string) string {
	if i := slices.IndexFunc(p.cells, func(cell jsonCell) bool { return cell.key == key }); i >= 0 {
		return p.cells[i].text
	}
	return ""
}

// maxCopiedCells bounds the properties that are copied to the points of one MultiPoint.
const maxCopiedCells = 1 << 21

var geometries = []string{"Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"}

// mayBeCollection reports whether the object read so far, at its key "features", is a FeatureCollection and not a row.
func (p *parser) mayBeCollection() bool {
	if kind := p.cell("type"); kind != "" {
		return kind == "FeatureCollection"
	}
	var keys []string
	for _, cell := range p.cells {
		keys = append(keys, cell.key)
	}
	return !p.lines && !columns.NamesCoordinates(keys) && p.tokens.More() && p.peek() == '{'
}

// finishObject makes a row of an object, or a row of each point if it is GeoJSON.
func (p *parser) finishObject() error {
	kind, path := p.cell("type"), "coordinates."
	hasPath := func(cell jsonCell) bool { return strings.HasPrefix(cell.key, path) }
	if kind == "Feature" {
		kind, path = p.cell("geometry.type"), "geometry.coordinates."
	} else if !slices.ContainsFunc(p.cells, hasPath) || !slices.Contains(geometries, kind) {
		p.pending = append(p.pending, p.cells)
		return nil
	}
	p.geo = true
	if kind != "Point" && kind != "MultiPoint" && kind != "" {
		if p.skipInvalid {
			p.pending = append(p.pending, []jsonCell{{"lon", ""}, {"lat", ""}})
			return nil
		}
		return decode.Invalid("row %d is a %s, but only points are read (--skip-invalid drops the rest)", p.rows, decode.Printable(decode.Clip(kind)))
	}
	return p.addPoints(kind, path)
}

// addPoints makes a row of each position under path, with the feature's properties.
func (p *parser) addPoints(kind, path string) error {
	var properties []jsonCell
	positions := map[string]string{}
	for _, cell := range p.cells {
		if name, ok := strings.CutPrefix(cell.key, "properties."); ok && name != "lon" && name != "lat" || cell.key == "id" {
			properties = append(properties, jsonCell{name, cell.text})
		} else if index, ok := strings.CutPrefix(cell.key, path); ok {
			positions[index] = cell.text
		}
	}
	add := func(prefix string) {
		point := []jsonCell{{"lon", positions[prefix+"0"]}, {"lat", positions[prefix+"1"]}}
		p.pending = append(p.pending, append(point, properties...))
	}
	if kind != "MultiPoint" {
		add("")
	}
	for i := 0; kind == "MultiPoint" && positions[fmt.Sprint(i, ".0")] != ""; i++ {
		if i*len(properties) > maxCopiedCells {
			return decode.Invalid("row %d is too large", p.rows)
		}
		add(fmt.Sprint(i, "."))
	}
	return nil
}
