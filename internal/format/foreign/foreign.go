// Package foreign recognises formats that are not read, but that could pass for delimited text.
// It says what such a file is, and how to convert it.
package foreign

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

// HeadSize is how much of a file's start the signatures look at.
const HeadSize = 32 << 10

// format is a kind of file that is refused.
type format struct {
	// what and conversion complete the message.
	what, conversion string
	// extensions leave out any that plain tables often have, such as .tbl and .data.
	extensions []string
	matches    func(*head) bool
}

var formats = []format{
	{"a PDB structure", withASE("proteindatabank"), []string{".pdb", ".ent", ".pqr", ".pdbqt"}, isPDB},
	{"a GROMACS structure (GRO)", withASE("gromacs") + ", which turns nm into Å", []string{".gro"}, isGRO},
	{"a CIF or mmCIF structure", withASE("cif") + " (mmCIF goes by way of PDB: `gemmi convert FILE out.pdb`)", []string{".cif", ".mmcif", ".mcif"}, isCIF},
	{"a VASP structure (POSCAR)", withASE("vasp"), []string{".vasp", ".poscar"}, isPOSCAR},
	{"a LAMMPS data file", withASE("lammps-data"), []string{".lmp"}, isLAMMPSData},
	{"an MDL molfile or SDF", withASE("sdf"), []string{".mol", ".sdf"}, isMolfile},
	{"a Tripos MOL2 structure", "XYZ, as with `obabel FILE -O out.xyz`", []string{".mol2"}, isMOL2},
	{"an XSF structure", withASE("xsf"), []string{".xsf"}, isXSF},
	{"a CASTEP cell", withASE("castep-cell"), nil, isCASTEP},
	{"an Esri ASCII grid", "XYZ, as with `gdal_translate -of XYZ FILE out.xyz`", nil, isEsriGrid},
	{"a MapInfo interchange file (MIF)", "a shapefile, as with `ogr2ogr out.shp FILE`", []string{".mif"}, isMIF},
	{"a Matrix Market file", ".npy, as with SciPy's `numpy.save('out.npy', scipy.sparse.coo_array(scipy.io.mmread(FILE)).toarray())`", nil, isMatrixMarket},
	{"a PTX scan", "LAS, as with `pdal translate -r readers.ptx FILE out.las`", []string{".ptx"}, isPTX},
	{"an OFF mesh", withOpen3D, []string{".off"}, isOFF},
	{"an STL mesh", withOpen3D, []string{".stl"}, isSTL},
	{"a VTK file", ".npy, as with PyVista's `numpy.save('out.npy', pyvista.read(FILE).points)`", []string{".vtk", ".vtp", ".vtu"}, isVTK},
	{"a KML file", "GeoJSON, as with `ogr2ogr out.geojson FILE`", []string{".kml"}, isKML},
	{"a GPX file", "GeoJSON, as with `ogr2ogr out.geojson FILE waypoints`, or track_points for a track", []string{".gpx"}, hasRoot("gpx")},
	{"a VOTable", withAstropy("votable"), []string{".vot", ".votable"}, hasRoot("VOTABLE")},
	{"a GML file", "a shapefile, as with `ogr2ogr out.shp FILE`", []string{".gml"}, isGML},
	{"an IPAC table", withAstropy("ascii.ipac"), []string{".ipac"}, isIPAC},
	{"a machine-readable table (MRT) of a journal or the CDS", withAstropy("ascii.mrt"), []string{".mrt"}, isMRT},
	{"a DXF drawing", "CSV, as with `ogr2ogr -lco GEOMETRY=AS_XYZ out.csv FILE`", []string{".dxf"}, isDXF},
	{"XML", "CSV, as with pandas' `read_xml(FILE).to_csv('out.csv')`", nil, isXML},
}

const withOpen3D = "PLY, as with Open3D's `io.write_triangle_mesh('out.ply', io.read_triangle_mesh(FILE))`"

func withASE(name string) string {
	return fmt.Sprintf("extended XYZ, as with `ase convert -i %s FILE out.extxyz`", name)
}

func withAstropy(name string) string {
	return fmt.Sprintf("ECSV, which keeps its units, as with astropy's `Table.read(FILE, format='%s').write('out.ecsv')`", name)
}

// Refuse returns an error if a file is of one of the formats, and else nil. start holds its first [HeadSize] bytes,
// or all that it has. An extension counts only where the content is no plain table.
func Refuse(start []byte, extension string) error {
	h := newHead(start)
	found := slices.IndexFunc(formats, func(f format) bool { return f.matches(h) })
	if found < 0 {
		found = slices.IndexFunc(formats, func(f format) bool { return slices.Contains(f.extensions, extension) && !h.isTable() })
	}
	if found < 0 {
		return nil
	}
	return decode.Invalid("it is %s, which is not read; convert it to %s", formats[found].what, formats[found].conversion)
}

// head is the start of a file.
type head struct {
	bytes []byte
	// lines are its whole lines, without their ends.
	lines []string
	// filled are those that are neither blank nor comments, trimmed.
	filled []string
}

func newHead(start []byte) *head {
	text := string(start)
	lineEnd := "\n"
	if !strings.Contains(text, lineEnd) {
		lineEnd = "\r"
	}
	h := &head{bytes: start, lines: strings.Split(text, lineEnd)}
	if len(start) >= HeadSize && len(h.lines) > 1 {
		h.lines = h.lines[:len(h.lines)-1]
	}
	h.filled = make([]string, 0, len(h.lines))
	for i, line := range h.lines {
		h.lines[i] = strings.TrimSuffix(line, "\r")
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			h.filled = append(h.filled, line)
		}
	}
	return h
}

// isTable reports whether the head looks like delimited text: some delimiter splits every line
// after the first into the same number of fields.
func (h *head) isTable() bool {
	if bytes.IndexByte(h.bytes, 0) >= 0 {
		return false
	}
	rows := h.filled[min(1, len(h.filled)):]
	for _, delimiter := range []string{",", ";", "\t", "|"} {
		if all(rows, func(row string) bool {
			return strings.Contains(row, delimiter) && (strings.Count(row, delimiter) == strings.Count(rows[0], delimiter) || strings.Contains(row, `"`))
		}) {
			return true
		}
	}
	return all(rows, func(row string) bool { return len(strings.Fields(row)) == len(strings.Fields(rows[0])) })
}

// startsWith reports whether the first filled lines start with the keywords, one each, in any case.
func (h *head) startsWith(keywords ...string) bool {
	for i, keyword := range keywords {
		if !strings.HasPrefix(strings.ToLower(lineAt(h.filled, i)), keyword) {
			return false
		}
	}
	return true
}

// lineAt returns one of the lines, or "" if there are too few.
func lineAt(lines []string, i int) string {
	if i < len(lines) {
		return lines[i]
	}
	return ""
}

func all(lines []string, holds func(string) bool) bool {
	return !slices.ContainsFunc(lines, func(line string) bool { return !holds(line) })
}

// leadingNumbers counts the words with which a line starts that are numbers.
func leadingNumbers(line string) (count int) {
	for word := range strings.FieldsSeq(line) {
		if numeral.Classify(word) != numeral.Number || strings.Contains(word, ",") {
			break
		}
		count++
	}
	return count
}

// isCount reports whether text is one whole number without a sign.
func isCount(text string) bool {
	text = strings.TrimSpace(text)
	return text != "" && strings.Trim(text, "0123456789") == ""
}
