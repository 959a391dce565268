package lammps

import (
	"bytes"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lines"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/trajectory"
)

// itemMark starts each part of a frame.
const itemMark = "ITEM:"

// header is a [trajectory.Header].
type header struct {
	columns []string
	cell    trajectory.Lattice
	origin  [3]float64
	// hasBounds and hasFlags tell whether the box was given, and whether with its kinds of boundary.
	hasBounds, hasFlags bool
	// lines holds the header's text if keepsLines is set, and countLine is the one with the number of atoms.
	keepsLines bool
	lines      []string
	countLine  int
}

// next returns the header's next line.
func (h *header) next(rest *lines.Reader) ([]byte, error) {
	line, err := rest.NextFilled()
	h.keep(line)
	return line, err
}

func (h *header) keep(line []byte) {
	if h.keepsLines {
		h.lines = append(h.lines, string(line))
	}
}

// reset clears the header for a new frame, whose first line is given. The units stay, since LAMMPS
// states them only above the first frame.
func (h *header) reset(first []byte) {
	const units = itemMark + " UNITS"
	var lasting []string
	if len(h.lines) > 1 && h.lines[0] == units && string(first) != units {
		lasting = h.lines[:2]
	}
	*h = header{keepsLines: h.keepsLines, lines: lasting}
	h.keep(first)
}

func (*header) Starts(line []byte) bool { return bytes.HasPrefix(line, []byte(itemMark)) }

// Parse reads the items up to ATOMS. It passes over those that do not bear on positions, such as TIMESTEP and UNITS.
func (h *header) Parse(line []byte, rest *lines.Reader) (atoms int64, err error) {
	h.reset(line)
	hasCount := false
	for ; err == nil; line, err = h.next(rest) {
		if !h.Starts(line) {
			continue
		}
		item := strings.TrimSpace(string(line[len(itemMark):]))
		switch {
		case item == "NUMBER OF ATOMS":
			h.countLine = len(h.lines)
			if line, err = h.next(rest); err != nil {
				return 0, err
			}
			if atoms, hasCount = trajectory.Count(line); !hasCount {
				return 0, rest.Fault("%q is not a number of atoms", decode.Clip(string(line)))
			}
		case strings.HasPrefix(item, "BOX BOUNDS"):
			if err := h.parseBox(strings.Fields(item)[2:], rest); err != nil {
				return 0, err
			}
		case strings.HasPrefix(item, "ATOMS"):
			h.columns = strings.Fields(item)[1:]
			switch {
			case !hasCount:
				return 0, rest.Fault("the atoms start before any NUMBER OF ATOMS")
			case len(h.columns) == 0:
				return 0, rest.Fault("the columns have no names: add them to this line, as in ITEM: ATOMS id type xs ys zs")
			case len(h.columns) > decode.MaxFields:
				return 0, rest.Fault("the line has more than the limit of %d columns", decode.MaxFields)
			}
			return atoms, nil
		case strings.HasPrefix(item, "NUMBER OF"), item == "DIMENSION":
			return 0, rest.Fault("this is a dump of local values or of a grid, and only dumps of atoms are read")
		}
	}
	return 0, err
}

// parseBox reads the three lines under BOX BOUNDS, given the words that follow those two.
func (h *header) parseBox(words []string, rest *lines.Reader) error {
	const plain, tilted, general = 2, 3, 4 // the numbers on each line
	width := plain
	switch {
	case slices.Contains(words, "abc"):
		width = general
	case slices.Contains(words, "xy"):
		width = tilted
	}
	var rows [3][general]float64
	for axis := range rows {
		line, err := h.next(rest)
		if err != nil {
			return err
		}
		numbers := lines.Words(nil, line)
		for i, number := range numbers {
			x, ok := numeral.Parse(number)
			if !ok || len(numbers) != width {
				return rest.Fault("the bounds of the box should be %d numbers, but the line is %q", width, decode.Clip(string(line)))
			}
			rows[axis][i] = x
		}
	}
	h.hasBounds = true
	flags := slices.DeleteFunc(words, func(word string) bool { return len(word) != 2 || strings.Trim(word, "pfsm") != "" })
	h.hasFlags = len(flags) == len(rows)
	if h.hasFlags {
		h.cell.Periodic = [3]bool{flags[0] == "pp", flags[1] == "pp", flags[2] == "pp"}
	}
	if width == general {
		for axis, row := range rows {
			h.cell.Edges[axis], h.origin[axis] = [3]float64(row[:3]), row[3]
		}
		return nil
	}
	// The bounds are those of the box around the tilted cell, so the tilts are subtracted to get the
	// cell's own edges.
	xy, xz, yz := rows[0][2], rows[1][2], rows[2][2]
	h.cell.Edges = [3][3]float64{1: {xy}, 2: {xz, yz}}
	for axis, overhangs := range [][]float64{{0, xy, xz, xy + xz}, {0, yz}, {0}} {
		low, high := rows[axis][0]-slices.Min(overhangs), rows[axis][1]-slices.Max(overhangs)
		h.origin[axis], h.cell.Edges[axis][axis] = low, high-low
	}
	return nil
}

// box returns the periods along the first dim axes, or why they are not known.
func (h *header) box(dim int) ([]float64, error) {
	if h.hasBounds && !h.hasFlags {
		return nil, decode.Invalid("its BOX BOUNDS do not say which axes are periodic")
	}
	cell := h.cell
	clear(cell.Periodic[dim:])
	return cell.Box()
}
