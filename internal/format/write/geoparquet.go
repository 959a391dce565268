package write

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/parquet"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// fitsGeoParquet reports whether GeoParquet can state a system, which it does by default or in PROJJSON.
// DuckDB refuses a file with any other text there, and Polars one with Parquet's own GEOMETRY type, which takes any text.
func fitsGeoParquet(system decode.SystemID) bool {
	return crs.IsWGS84(system) || crs.PROJJSON(system) != nil
}

// geoParquetFile writes the leading axes of its tables as a last column of points, which has their reference system.
type geoParquetFile struct {
	parquetFile
	shape Shape
	// name is that of the column.
	name string
}

func (g *geoParquetFile) begin(t sdk.Table) error {
	g.name = pointColumnName(distinctNames(t[g.shape.Axes:]))
	if err := g.parquetFile.begin(g.withPoints(t)); err != nil {
		return err
	}
	// An empty list of types leaves open which points have a height.
	column := map[string]any{"encoding": "WKB", "geometry_types": []string{}}
	if !crs.IsWGS84(g.shape.System) {
		column["crs"] = crs.PROJJSON(g.shape.System)
	}
	metadata, err := json.Marshal(map[string]any{"version": "1.1.0", "primary_column": g.name, "columns": map[string]any{g.name: column}})
	g.writer.Metadata["geo"] = string(metadata)
	return err
}

func (g *geoParquetFile) rows(t sdk.Table) error { return g.parquetFile.rows(g.withPoints(t)) }

// Notes tells of the column, which the rows did not have.
func (g *geoParquetFile) Notes() []setting.Message {
	return []setting.Message{setting.Messagef("the added column %s holds the points with their CRS, as GeoParquet", g.name)}
}

func (g *geoParquetFile) withPoints(t sdk.Table) sdk.Table {
	points := make(sdk.Strings, t.Len())
	for row := range points {
		points[row] = string(wkbPoint(t[:g.shape.Axes], row))
	}
	return slices.Concat(t[g.shape.Axes:], sdk.Table{{Name: g.name, Cells: parquet.Binary{Strings: points}}})
}

// pointColumnName returns a free name. A reader calls the coordinates NAME.x and so on, so those must be free too.
func pointColumnName(others []string) string {
	name := "geometry"
	for next := "geom"; slices.Contains(others, name) || slices.Contains(others, name+".x"); next += "_" {
		name = next
	}
	return name
}

// wkbPoint returns a row of x, y and any z as well-known binary. A height that is NaN is left out.
func wkbPoint(axes sdk.Table, row int) []byte {
	const littleEndian, point, pointZ = 1, 1, 1001
	kind := uint32(pointZ)
	if len(axes) == 2 || math.IsNaN(axes[2].Cells.(sdk.Floats)[row]) {
		kind, axes = point, axes[:2]
	}
	wkb := binary.LittleEndian.AppendUint32(append(make([]byte, 0, 5+8*len(axes)), littleEndian), kind)
	for _, axis := range axes {
		wkb = binary.LittleEndian.AppendUint64(wkb, math.Float64bits(axis.Cells.(sdk.Floats)[row]))
	}
	return wkb
}
