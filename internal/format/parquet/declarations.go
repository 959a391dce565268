package parquet

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/format"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
)

// geometry is what a file declares of a column of geometries.
type geometry struct {
	name, by string
	// encoding is "wkb", "wkt", or GeoArrow's name for a type of geometry, such as "point".
	encoding string
	// types lists the geometries that occur, such as "Point Z". It is empty if they are not stated.
	types []string
	// axes names the elements of an interleaved point, such as "xym", if they are stated.
	axes   string
	system system
}

// system is a reference system and its identity.
type system struct {
	crs.System
	id decode.SystemID
}

func systemOfText(text string) system { return system{crs.FromText(text), crs.Identify(text)} }

// defaultSystem is longitude and latitude on WGS 84, which both GeoParquet and Parquet's own types assume.
var defaultSystem = system{System: crs.System{Kind: decode.Geographic}}

// geometries returns the declared columns of geometries. The primary one is first.
func (t *table) geometries() ([]geometry, error) {
	found, err := t.geoParquetGeometries()
	arrow := t.arrowGeometries()
	found = slices.Concat(found, t.typedGeometries(), arrow)
	if len(found) > 0 {
		for _, g := range arrow {
			if g.name == found[0].name {
				found[0].axes = g.axes
			}
		}
	}
	return found, err
}

// geoParquetGeometries reads the metadata of GeoParquet 1.0 and 1.1, and of their drafts.
func (t *table) geoParquetGeometries() ([]geometry, error) {
	text, ok := t.file.Lookup("geo")
	if !ok {
		return nil, nil
	}
	var metadata struct {
		Primary string `json:"primary_column"`
		Columns map[string]struct {
			Encoding string
			Types    []string `json:"geometry_types"`
			CRS      json.RawMessage
		}
	}
	if err := json.Unmarshal([]byte(text), &metadata); err != nil {
		return nil, decode.Invalid("its GeoParquet metadata is damaged: %v", err)
	}
	var found []geometry
	for _, name := range slices.Sorted(maps.Keys(metadata.Columns)) {
		described := metadata.Columns[name]
		g := geometry{name: name, by: "its GeoParquet metadata", types: described.Types, system: defaultSystem}
		g.encoding = cmp.Or(strings.ToLower(described.Encoding), "wkb")
		if described.CRS != nil { // A null says that the system is unknown, unlike an absent key.
			g.system = systemOf(described.CRS)
		}
		switch {
		case !t.hasColumnsOf(name): // Tools that drop a column often leave its metadata.
		case name == metadata.Primary:
			found = slices.Insert(found, 0, g)
		default:
			found = append(found, g)
		}
	}
	return found, nil
}

// hasColumnsOf reports whether the file has a column, or a group of them, of a name.
func (t *table) hasColumnsOf(name string) bool { return t.file.Root().Column(name) != nil }

// systemOf reads a reference system that is given as PROJJSON or in a JSON string.
func systemOf(raw json.RawMessage) system {
	var text string
	if json.Unmarshal(raw, &text) != nil {
		text = string(raw)
	}
	return systemOfText(text)
}

// typedGeometries finds the columns of the logical types GEOMETRY and GEOGRAPHY.
func (t *table) typedGeometries() []geometry {
	var found []geometry
	for _, c := range t.columns {
		g := geometry{name: c.name, encoding: "wkb"}
		switch logical := c.logical.(type) {
		case *format.GeometryType:
			g.by, g.system = "its GEOMETRY column", t.typedSystem(logical.CRS)
		case *format.GeographyType:
			g.by, g.system = "its GEOGRAPHY column", t.typedSystem(logical.CRS)
			if g.system.Unusable == nil {
				g.system.Kind = decode.Geographic
			}
		}
		if g.by != "" && !c.isList {
			found = append(found, g)
		}
	}
	return found
}

// typedSystem reads the parameter of a logical type, which may point into the file's metadata.
func (t *table) typedSystem(text string) system {
	if text == "" {
		return defaultSystem
	}
	if key, ok := strings.CutPrefix(text, "projjson:"); ok {
		text, _ = t.file.Lookup(key)
	}
	return systemOfText(text)
}

// arrowGeometries finds the columns that the Arrow schema in the file marks with one of GeoArrow's extension types.
func (t *table) arrowGeometries() []geometry {
	var found []geometry
	for _, f := range arrowSchemaOf(t.file).fields() {
		extension, parameters := f.extension()
		encoding, ok := strings.CutPrefix(extension, "geoarrow.")
		if extension == "ogc.wkb" { // GDAL's older name
			encoding, ok = "wkb", true
		}
		if !ok || !t.hasColumnsOf(f.name()) {
			continue
		}
		var metadata struct{ CRS json.RawMessage }
		_ = json.Unmarshal([]byte(parameters), &metadata) // Without any, the system is unknown.
		found = append(found, geometry{name: f.name(), by: "its GeoArrow column", encoding: encoding, axes: f.child(0).name(), system: systemOf(metadata.CRS)})
	}
	return found
}
