package foreign_test

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/geohost/geohost/internal/format/foreign"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

const atom = "ATOM      1  N   GLY A   1      11.104 -16.134-106.504  1.00  0.00           N\n"

// samples maps the start of a file to the name of its format.
var samples = map[string]string{
	atom: "PDB",
	"water\n\n\n  3  2  0  0  0  0  0  0  0  0999 V2000\n":                                "molfile",
	"# a ligand\n@<TRIPOS>MOLECULE\nwater\n":                                              "MOL2",
	"CRYSTAL\nPRIMVEC\n 2 0 0\n 0 2 0\n 0 0 2\n":                                          "XSF",
	"%BLOCK LATTICE_CART\n2 0 0\n":                                                        "CASTEP",
	"NCOLS 2\nNROWS 1\nXLLCENTER 0\nYLLCENTER 0\nCELLSIZE 1\n5 6\n":                       "Esri ASCII grid",
	"Version 300\nCharset \"Neutral\"\n":                                                  "MIF",
	"%%MatrixMarket matrix coordinate real general\n3 3 1\n1 1 1.5\n":                     "Matrix Market",
	"HEADER    PROTEIN\n" + strings.Repeat("REMARK   1 A REMARK\n", 2000) + atom:          "PDB",
	"water\n 1\n    1SOL     OW    1   0.126   1.624   1.679\n 1.8 1.8 1.8\n":             "GRO",
	"# made by hand\ndata_1ABC\n#\n_entry.id 1ABC\n":                                      "CIF",
	"Si\n5.43\n0 .5 .5\n.5 0 .5\n.5 .5 0\n2\nSelective dynamics\nD\n0 0 0 T T T\n":        "POSCAR",
	"LAMMPS data\n\n2 atoms # two\n1 atom types\n0 1 xlo xhi\n":                           "LAMMPS data",
	"1\n1\n" + strings.Repeat("0 0 1\n", 4) + strings.Repeat("0 0 0 1\n", 4) + "1 2 3 .5": "PTX",
	"OFF\n# a mesh\n3 1 0\n0 0 0\n":                                                       "OFF",
	"COFF3 1 0\n0 0 0 1 1 1 1\n":                                                          "OFF",
	"solid cube\n  facet normal 0 0 1\n":                                                  "STL",
	"# vtk DataFile Version 3.0\npoints\nASCII\nDATASET POLYDATA\n":                       "VTK",
	`<?xml version="1.0"?><VTKFile type="PolyData">`:                                      "VTK",
	"<?xml version='1.0' encoding='ISO-8859-1'?>\n<!-- places -->\n<kml>":                 "KML",
	`<gpx version="1.1"><wpt lat="1" lon="2"/></gpx>`:                                     "GPX",
	`<ogr:FeatureCollection xmlns:gml="http://www.opengis.net/gml/3.2">`:                  "GML",
	`<vot:VOTABLE version="1.4">`:                                                         "VOTable",
	"<?xml version='1.0'?>\n<data>":                                                       "XML",
	"\\fixlen = T\n\\ a remark\n|  ra| dec|\n  1.5  2.5\n":                                "IPAC",
	"Title: Stars\n====\nByte-by-byte Description of file: t.txt\n":                       "MRT",
	"999\nmade by hand\n  0\nSECTION\n  2\nENTITIES\n":                                    "DXF",
}

func wantRefused(t *testing.T, content, name string) {
	t.Helper()
	for _, path := range []string{"", "misnamed.csv"} {
		for _, form := range []string{content, readtest.Zipped(content)} {
			_, _, err := readtest.Load(t, form, read.Options{Path: path, SkipInvalid: true})
			if !errors.Is(err, sdk.ErrInvalid) {
				t.Fatalf("%.60q: want %s to be refused, got %v", content, name, err)
			}
			what, _, converts := strings.Cut(err.Error(), ", which is not read; convert it to ")
			if !converts || !strings.Contains(what, name) || strings.Contains(err.Error(), "--skip-invalid") {
				t.Fatalf("%.60q: want %s, got %v", content, name, err)
			}
		}
	}
}

func TestKnownByContent(t *testing.T) {
	for content, name := range samples {
		wantRefused(t, content, name)
		wantRefused(t, "\ufeff"+strings.ReplaceAll(content, "\n", "\r\n"), name)
		wantRefused(t, readtest.Packed(binary.LittleEndian, utf16.Encode([]rune("\ufeff"+content))), name)
	}
	triangle := readtest.Packed(binary.LittleEndian, [12]float32{2: 1, 6: 1, 10: 1}, uint16(0))
	for _, count := range []int{1, 1000} {
		wantRefused(t, readtest.Packed(binary.LittleEndian, [80]byte{}, uint32(count))+strings.Repeat(triangle, count), "STL")
	}
}

func TestKnownByName(t *testing.T) {
	_, _, err := readtest.Load(t, "An odd title\nEND\nATOM 1 2 3\n", read.Options{Path: "odd.PDB"})
	readtest.WantInvalid(t, err, "PDB")
}

func TestTablesAreStillRead(t *testing.T) {
	for content, path := range map[string]string{
		"x,y\n1,2\n3,4\n":                      "f.pdb",
		"1 2\n3 4\n":                           "f.off",
		"ATOM x y\nATOM 1 2\nHETATM 3 4\n":     "",
		"OFF 1 2\nON 3 4\n":                    "",
		"data_set x y\n_a 1 2\n_b 3 4\n":       "",
		"data_set,x,y\n_a,1,2\n_b,3,4\n":       "",
		"ncols,nrows\n1,2\n3,4\n":              "",
		"OFF\n1\n2\n":                          "",
		"data_x,data_y\n1,2\n3,4\n":            "",
		"solid x y\nfacet 1 2\nedge 3 4\n":     "",
		"|x|y|\n|1|2|\n|3|4|\n":                "",
		"<x>,<y>\n1,2\n3,4\n":                  "",
		"# Byte-by-byte Description\n1\n2\n":   "",
		"# vtk DataFile as a table\n1 2\n3 4":  "",
		"2\n300\nC 1.0 2.0 3.0\nH 2.0 3.0 4.0": "f.xyz",
	} {
		if got, _, err := readtest.Load(t, content, read.Options{Path: path}); err != nil || got.Len() != 2 {
			t.Errorf("%q: got %d rows, %v", content, got.Len(), err)
		}
	}
	if got, _, err := readtest.Load(t, atom, read.Options{Format: "txt", Header: "no", Cols: readtest.List("6")}); err != nil || got.Len() != 1 {
		t.Errorf("a named format gave %d rows, %v", got.Len(), err)
	}
}

// TestFilesOfOtherTools also converts each file as its message advises.
func TestFilesOfOtherTools(t *testing.T) {
	dir := t.TempDir()
	readtest.Python(t, `
import os
import ase.build, ase.io
from astropy.table import Table
os.chdir(sys.argv[1])
salt = ase.build.bulk("NaCl", "rocksalt", a=5.64, cubic=True)
for name, kind in {"PDB": "proteindatabank", "GRO": "gromacs", "CIF": "cif", "POSCAR": "vasp", "LAMMPS data": "lammps-data"}.items():
    ase.io.write(name, salt, format=kind)
    ase.io.write(name + ".out", ase.io.read(name, format=kind), format="extxyz")
stars = Table({"ra": [0.1 * i for i in range(8)], "dec": [0.5] * 8}, units=["rad", "rad"])
for name, kind in {"IPAC": "ascii.ipac", "MRT": "ascii.mrt", "VOTable": "votable"}.items():
    stars.write(name, format=kind)
    Table.read(name, format=kind).write(name + ".out", format="ascii.ecsv")
`, dir)
	for _, name := range readtest.List("PDB,GRO,CIF,POSCAR,LAMMPS data,IPAC,MRT,VOTable") {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		wantRefused(t, string(content), name)
		if got, _, err := readtest.LoadPath(t, read.Options{Path: filepath.Join(dir, name+".out")}); err != nil || got.Len() != 8 {
			t.Errorf("%s, converted: got %d rows, %v", name, got.Len(), err)
		}
	}
}

func FuzzRefuse(f *testing.F) {
	for content := range samples {
		f.Add([]byte(content[:min(len(content), 200)]))
	}
	f.Fuzz(func(t *testing.T, start []byte) {
		if err := foreign.Refuse(start, ".gro"); err != nil && !errors.Is(err, sdk.ErrInvalid) {
			t.Errorf("the error does not blame the input: %v", err)
		}
	})
}
