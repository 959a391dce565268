package json

import (
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
)

// maxCopiedCells bounds the properties that are copied to the points of one MultiPoint.
const maxCopiedCells = 1 << 21

// The keys of a feature's row.
const (
	featureGeometry   = "geometry."
	featureProperties = "properties."
	featureID         = "id"
)

// mayBeCollection reports whether the object read so far, at its key "features", is a collection and not a row.
func (p *parser) mayBeCollection() bool {
	if is, settled := declaresCollection(p.cells); settled {
		return is
	}
	return !p.lines && !columns.NamesCoordinates(keysOf(p.cells)) && p.tokens.More() && p.peek() == '{'
}

// declaresCollection reports whether an object's members say that it is a collection, and whether they say either way.
func declaresCollection(members []jsonCell) (is, settled bool) {
	if strings.HasPrefix(cellAt(members, "geometryType"), "esriGeometry") {
		return true, true
	}
	kind := cellAt(members, "type")
	return kind == "FeatureCollection", kind != ""
}

// finishObject makes a row of an object. A GeoJSON feature or bare geometry gives a feature for each of its points.
func (p *parser) finishObject() error {
	switch kind := cellAt(p.cells, "type"); {
	case kind == "Feature":
		return p.addFeature(featureGeometry)
	case slices.Contains(geoJSONKinds, kind) && slices.ContainsFunc(geometriesIn(p.cells, false), func(g geometry) bool { return g.path == "" }):
		return p.addFeature("")
	}
	p.pending = append(p.pending, p.cells)
	return nil
}

// addFeature makes a row of each position of the geometry under path, with the feature's id, properties and crs.
// Any other geometry gives one row, with its type and no position.
func (p *parser) addFeature(path string) error {
	p.features = true
	var shared []jsonCell
	positions := map[string]string{}
	for _, cell := range p.cells {
		inGeometry, isGeometry := strings.CutPrefix(cell.key, path)
		if index, ok := strings.CutPrefix(inGeometry, "coordinates."); ok && isGeometry {
			positions[index] = cell.text
		} else if cell.key == featureID || strings.HasPrefix(cell.key, featureProperties) || strings.HasPrefix(inGeometry, "crs") {
			shared = append(shared, cell)
		}
	}
	axes := geometry{path: featureGeometry}.axes()
	add := func(kind, prefix string) {
		row := append(make([]jsonCell, 0, 1+len(axes)+len(shared)), jsonCell{key: featureGeometry + "type", text: kind})
		for axis, key := range axes {
			row = append(row, jsonCell{key: key, text: positions[prefix+strconv.Itoa(axis)]})
		}
		p.pending = append(p.pending, append(row, shared...))
	}
	if kind := cellAt(p.cells, path+"type"); kind != "MultiPoint" {
		add(kind, "")
		return nil
	}
	for i := 0; positions[strconv.Itoa(i)+".0"] != ""; i++ {
		if i*len(shared) > maxCopiedCells {
			return decode.Invalid("row %d is too large", p.rows)
		}
		add(point, strconv.Itoa(i)+".")
	}
	return nil
}

// addFeatureColumns names the columns of features: the position, whose axes have these names, then the properties
// and the id. A property that has the name of an axis is properties.NAME, and is there only if it is asked for.
func (j *jsonRows) addFeatureColumns(axisNames, mentioned []string) {
	for axis, name := range axisNames {
		j.addColumn(j.geometry.axes()[axis], name)
	}
	const idProperty = featureProperties + featureID
	idName := featureID
	if slices.ContainsFunc(j.sampled, func(row []jsonCell) bool { return slices.Contains(keysOf(row), idProperty) }) {
		idName = "feature.id"
	}
	for _, row := range j.sampled {
		for _, cell := range row {
			name, isProperty := strings.CutPrefix(cell.key, featureProperties)
			switch {
			case cell.key == featureID:
				j.addColumn(cell.key, idName)
			case isProperty && !slices.Contains(axisNames, name):
				j.addColumn(cell.key, name)
			case isProperty && slices.Contains(mentioned, cell.key):
				j.addColumn(cell.key, cell.key)
			}
		}
	}
	if column, hasID := j.columns[featureID]; hasID && idName == featureID {
		j.columns[idProperty] = column // The property may yet come, further down.
	}
}
