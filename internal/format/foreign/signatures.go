package foreign

import (
	"bytes"
	"encoding/binary"
	"encoding/xml"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/stablemath"
)

// Each signature asks for more than a keyword, since a table may have that for a name or a label.

// pdbRecords are the names of the records of a PDB file that may come before its first atom.
const pdbRecords = "HEADER OBSLTE TITLE SPLIT CAVEAT COMPND SOURCE KEYWDS EXPDTA NUMMDL MDLTYP AUTHOR REVDAT SPRSDE JRNL REMARK " +
	"DBREF SEQRES HET HELIX SHEET CRYST1 MODEL ROOT ATOM HETATM"

// isPDB looks for an atom with its x, y and z in columns 31 to 54, or for remarks so long that they hide the atoms.
func isPDB(h *head) bool {
	first := lineAt(h.filled, 0)
	if !slices.Contains(strings.Fields(pdbRecords), strings.TrimSpace(first[:min(len(first), len("HETATM"))])) {
		return false
	}
	return slices.ContainsFunc(h.lines, func(line string) bool {
		isAtom := strings.HasPrefix(line, "ATOM ") || strings.HasPrefix(line, "HETATM")
		hasPosition := len(line) >= 54 && line[34] == '.' && line[42] == '.' && line[50] == '.'
		return isAtom && hasPosition || strings.HasPrefix(line, "REMARK ") && len(h.bytes) >= HeadSize
	})
}

// isGRO looks for a title, a count, and an atom: four fields of five characters, the first and last of them numbers, and a position.
func isGRO(h *head) bool {
	atom := lineAt(h.lines, 2)
	return isCount(lineAt(h.lines, 1)) && len(atom) > 20 && isCount(atom[:5]) && isCount(atom[15:20]) &&
		leadingNumbers(atom[5:15]) < len(strings.Fields(atom[5:15])) && strings.Count(atom[20:], ".") >= 3
}

// isCIF looks for the name of a data block, and then a tag or a loop.
// Some programs put a blank in that name, but more words are the header of a table.
func isCIF(h *head) bool {
	block, next := strings.ToLower(lineAt(h.filled, 0)), strings.ToLower(lineAt(h.filled, 1))
	block, _, _ = strings.Cut(block, "#")
	tag := lineAt(strings.Fields(next), 0)
	isBlock := strings.HasPrefix(block, "data_") && !strings.ContainsAny(block, "\t;") && len(strings.Fields(block)) <= 2
	return isBlock && (strings.HasPrefix(tag, "_") || strings.HasPrefix(tag, "loop_")) && !strings.Contains(tag, ",")
}

// isPOSCAR looks for a title, a scale, three edges, perhaps the species, their counts, and the kind of coordinates.
func isPOSCAR(h *head) bool {
	if leadingNumbers(lineAt(h.lines, 1)) == 0 || !hasNumbers(h, 2, 5, 3) {
		return false
	}
	counts := 5
	if leadingNumbers(lineAt(h.lines, counts)) == 0 {
		counts++
	}
	words := strings.Fields(lineAt(h.lines, counts))
	// VASP reads only the first letter of Selective dynamics, Direct and Cartesian.
	kind := strings.ToLower(strings.TrimSpace(lineAt(h.lines, counts+1)))
	namesKind := strings.IndexAny(kind, "sdck") == 0 && (strings.HasPrefix(kind, "direct") || !strings.ContainsAny(kind, "0123456789"))
	return isCount(lineAt(words, 0)) && namesKind
}

// hasNumbers reports whether each of the lines from first to end-1 starts with exactly count
// numbers.
func hasNumbers(h *head, first, end, count int) bool {
	return end <= len(h.lines) && all(h.lines[first:end], func(line string) bool { return leadingNumbers(line) == count })
}

// isLAMMPSData looks for the header's lines that give the number of atoms and the box.
func isLAMMPSData(h *head) bool {
	const headerLines = 40 // A header has fewer keywords than this.
	has := func(numbers int, keyword string) bool {
		return slices.ContainsFunc(h.filled[:min(len(h.filled), headerLines)], func(line string) bool {
			return strings.Contains(line, keyword) && leadingNumbers(line) == numbers && lineAt(strings.Fields(line), numbers) == keyword
		})
	}
	return has(1, "atoms") && (has(2, "xlo") || has(3, "avec") || has(1, "atom"))
}

// isMolfile looks, after three lines of titles, for the counts of atoms and bonds, which end in the version.
func isMolfile(h *head) bool {
	counts := strings.TrimSpace(lineAt(h.lines, 3))
	return leadingNumbers(counts) >= 2 && (strings.HasSuffix(counts, " V2000") || strings.HasSuffix(counts, " V3000"))
}

func isMOL2(h *head) bool { return strings.HasPrefix(lineAt(h.filled, 0), "@<TRIPOS>") }

// isXSF looks for the keyword of the cell among the first few, and then an edge.
func isXSF(h *head) bool {
	at := slices.IndexFunc(h.filled[:min(len(h.filled), 3)], func(line string) bool { return strings.HasPrefix(line, "PRIMVEC") })
	return at >= 0 && leadingNumbers(lineAt(h.filled, at+1)) == 3
}

func isCASTEP(h *head) bool {
	return strings.HasPrefix(strings.ToUpper(lineAt(h.filled, 0)), "%BLOCK ")
}

// isEsriGrid looks for the numbers of columns and rows, and then the corner or centre of the first cell.
func isEsriGrid(h *head) bool {
	return h.startsWith("ncols", "nrows", "xll")
}

func isMIF(h *head) bool { return h.startsWith("version ", "charset ") }

func isMatrixMarket(h *head) bool { return h.startsWith("%%matrixmarket matrix") }

// isPTX looks for the numbers of columns and rows, the scanner's position and axes, and a 4 by 4 matrix.
func isPTX(h *head) bool {
	return isCount(lineAt(h.lines, 0)) && isCount(lineAt(h.lines, 1)) && hasNumbers(h, 2, 6, 3) && hasNumbers(h, 6, 10, 4)
}

// isOFF looks for the keyword with any of its prefixes, as in COFF, and then the counts, on that line or the next.
func isOFF(h *head) bool {
	prefix, rest, found := strings.Cut(lineAt(h.filled, 0), "OFF")
	if !found || strings.Trim(prefix, "STCN4n") != "" {
		return false
	}
	rest, _, _ = strings.Cut(rest, "#")
	counts := strings.Fields(rest)
	return slices.Equal(counts, []string{"BINARY"}) || all(counts, isCount) && leadingNumbers(lineAt(h.filled, 1)) >= 2
}

func isSTL(h *head) bool {
	first, second := strings.ToLower(lineAt(h.filled, 0)), strings.Fields(strings.ToLower(lineAt(h.filled, 1)))
	return strings.HasPrefix(first, "solid") && lineAt(second, 0) == "facet" && lineAt(second, 1) == "normal" || isBinarySTL(h.bytes)
}

// isBinarySTL looks, after a header of any content, for as many triangles as are announced, each with a normal of length 1 or 0.
func isBinarySTL(start []byte) bool {
	const (
		headerSize, triangleSize = 84, 50
		// slack admits a normal that was written to three digits.
		slack = 0.01
	)
	if len(start) < headerSize+triangleSize {
		return false
	}
	count := int64(binary.LittleEndian.Uint32(start[headerSize-4:]))
	if min(headerSize+count*triangleSize, HeadSize) != int64(len(start)) {
		return false
	}
	// A binary STL has a zero byte here, and text has none. Without this check, ASCII digits read as
	// floats would pass for normals.
	if bytes.IndexByte(start[:headerSize+triangleSize], 0) < 0 {
		return false
	}
	for rest := start[headerSize:]; len(rest) >= triangleSize; rest = rest[triangleSize:] {
		length := 0.0
		for axis := range 3 {
			length = stablemath.Hypot(length, float64(math.Float32frombits(binary.LittleEndian.Uint32(rest[4*axis:]))))
		}
		if length != 0 && !(math.Abs(length-1) < slack) {
			return false
		}
	}
	return true
}

func isVTK(h *head) bool {
	isLegacy := strings.HasPrefix(strings.ToLower(lineAt(h.lines, 0)), "# vtk datafile")
	isDataset := func(line string) bool { return strings.HasPrefix(strings.ToUpper(line), "DATASET") }
	return isLegacy && slices.ContainsFunc(h.filled[:min(len(h.filled), 4)], isDataset) || hasRoot("VTKFile")(h)
}

// root returns the name of the first element if the file is XML.
func (h *head) root() xml.Name {
	if !bytes.HasPrefix(bytes.TrimSpace(h.bytes), []byte("<")) {
		return xml.Name{}
	}
	decoder := xml.NewDecoder(bytes.NewReader(bytes.ToValidUTF8(h.bytes, nil)))
	decoder.Strict = false
	// The names that matter are ASCII in any encoding.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	for {
		token, err := decoder.Token()
		if start, ok := token.(xml.StartElement); ok || err != nil {
			return start.Name
		}
	}
}

func hasRoot(name string) func(*head) bool {
	return func(h *head) bool { return strings.EqualFold(h.root().Local, name) }
}

func isKML(h *head) bool { return hasRoot("kml")(h) || strings.Contains(h.root().Space, "/kml/") }

// isGML goes by the namespace, since each application has a root element of its own.
func isGML(h *head) bool {
	return h.root().Local != "" && bytes.Contains(h.bytes, []byte("opengis.net/gml"))
}

func isXML(h *head) bool { return strings.HasPrefix(lineAt(h.filled, 0), "<?xml ") }

// isIPAC looks, after any keywords, for names between bars above rows that have no bars.
func isIPAC(h *head) bool {
	isKeyword := func(line string) bool { return line[0] == '\\' }
	isHeader := func(line string) bool { return line[0] == '|' && strings.Count(line, "|") > 1 }
	lines := h.filled
	for len(lines) > 0 && isKeyword(lines[0]) {
		lines = lines[1:]
	}
	if len(lines) == 0 {
		return len(h.bytes) >= HeadSize && len(h.filled) > 1 && strings.Contains(h.filled[0], "=")
	}
	firstRow := slices.IndexFunc(lines, func(line string) bool { return !isHeader(line) })
	// The names may be followed by types, units and nulls. A rule under a drawn table starts with a plus.
	const mostHeaderLines = 4
	return firstRow >= 1 && firstRow <= mostHeaderLines && !strings.Contains(lines[firstRow], "|") && strings.Trim(lines[firstRow], "+-= ") != "" &&
		!slices.ContainsFunc(lines[firstRow:], isHeader) && len(strings.Fields(lines[firstRow])) >= strings.Count(lines[0], "|")/2
}

func isMRT(h *head) bool {
	const title = "Byte-by-byte Description"
	return slices.ContainsFunc(h.filled, func(line string) bool { return len(line) >= len(title) && strings.EqualFold(line[:len(title)], title) })
}

// isDXF looks for the group that starts a section, after any groups of comments.
func isDXF(h *head) bool {
	group := 0
	for strings.TrimSpace(lineAt(h.lines, group)) == "999" {
		group += 2
	}
	startsSection := strings.TrimSpace(lineAt(h.lines, group)) == "0" && strings.TrimSpace(lineAt(h.lines, group+1)) == "SECTION"
	return startsSection || bytes.HasPrefix(h.bytes, []byte("AutoCAD Binary DXF"))
}
