// Package shapefile reads Esri shapefiles of points, with the attributes, reference system and encoding in their sidecars.
package shapefile

import (
	"io"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

// Format describes these files to package read.
var Format = decode.Format{Magic: []string{magic}, Extensions: []string{".shp"}, Open: open}

// Sidecars lists the extensions of the other files that make up a shapefile.
var Sidecars = []string{".dbf", ".shx", ".prj", ".cpg"}

// maxSidecarText is far more than any .prj or .cpg file needs.
const maxSidecarText = 1 << 20

func open(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
	if in.Extension == ".shx" { // It starts as the main file does.
		return nil, decode.Schema{}, decode.Invalid("it is the index of a shapefile; give the .shp file")
	}
	shapes, err := openShapes(in)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	r := &rows{shapes: shapes}
	if r.table, err = openAttributes(in, opts.Encoding); err != nil {
		return nil, decode.Schema{}, err
	}
	projection, err := sidecarText(in, ".prj")
	if err != nil {
		return nil, decode.Schema{}, err
	}
	for len(r.ahead) < decode.SampleRows {
		f, err := r.read(nil)
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, decode.Schema{}, err
		}
		r.ahead = append(r.ahead, f)
	}
	s := r.describe(projection)
	if len(s.Fields) == 0 {
		return nil, decode.Schema{}, s.Declared.BadGeometry
	}
	return newDecoder(r), s, nil
}

// describe returns the schema, given the text of the .prj file.
func (r *rows) describe(projection string) decode.Schema {
	s := decode.Schema{Named: true, Empty: len(r.ahead) == 0}
	s.Declared.By = "its shapes"
	if projection != "" {
		s.Declared = crs.Declare("its shapes and .prj file", projection)
	}
	axes, dim := r.shapes.kind.axes()
	if dim == 0 {
		s.Declared.BadGeometry = decode.Invalid("its shapes are %v, but only points are read; "+
			"convert them to points, such as their centroids or vertices", r.shapes.kind)
	}
	for field, axis := range axes {
		s.Fields = append(s.Fields, decode.Field{Name: "geometry." + axis, Numeric: field < dim, Type: decode.Float64, Sample: r.sample(field)})
		if field < dim {
			s.Coords = append(s.Coords, field)
		}
	}
	if r.table == nil {
		return s
	}
	for _, a := range r.table.attributes {
		sample := r.sample(len(s.Fields))
		holdsNumbers := a.kind == 'C' && numeral.IsNumericColumn(len(sample), func(row int) string { return sample[row] })
		s.Fields = append(s.Fields, decode.Field{Name: a.name, Numeric: a.isNumber() || holdsNumbers, Type: a.cellType(sample), Sample: sample})
	}
	return s
}

func (r *rows) sample(field int) (cells []string) {
	for _, f := range r.ahead {
		if !f.isDeleted() {
			cell, _ := decode.FromCodePage(r.textOf(f, field))
			cells = append(cells, cell)
		}
	}
	return cells
}

// openAttributes opens the .dbf file, or returns nil. The encoding that the user named overrules that of the .cpg file.
func openAttributes(in *decode.Input, encodingName string) (*table, error) {
	file, err := sidecar(in, ".dbf")
	if file == nil || err != nil {
		return nil, err
	}
	if encodingName != "" {
		from := decode.EncodingNamed(encodingName)
		if from == nil {
			return nil, decode.UnknownEncoding(encodingName)
		}
		return openTable(file, from)
	}
	page, err := sidecarText(in, ".cpg")
	if err != nil {
		return nil, err
	}
	return openTable(file, encodingOfPage(page))
}

// sidecar opens the sidecar file with the given extension, or returns nil. Only a file named .shp
// has sidecars, because package read lists them as inputs only for such a file.
func sidecar(in *decode.Input, extension string) (*decode.Input, error) {
	if in.Sidecar == nil || in.Extension != ".shp" {
		return nil, nil
	}
	return in.Sidecar(extension)
}

// sidecarText returns the text of a sidecar, or "" if there is none.
func sidecarText(in *decode.Input, extension string) (string, error) {
	file, err := sidecar(in, extension)
	if file == nil || err != nil {
		return "", err
	}
	if err := file.DecodeText(""); err != nil {
		return "", err
	}
	text, err := io.ReadAll(io.LimitReader(file, maxSidecarText))
	return string(text), err
}
